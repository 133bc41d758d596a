import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const checksEntry: ModuleEntry = {
  name: 'checks',
  sections: ['checks'],
  paths: ['/api/checks'],
  migrations: [
    `CREATE TABLE check_states (name TEXT PRIMARY KEY, state TEXT NOT NULL);
     CREATE TABLE pending_check_states (
       receipt TEXT NOT NULL,
       name TEXT NOT NULL,
       state TEXT NOT NULL,
       created_at INTEGER NOT NULL,
       PRIMARY KEY (receipt, name)
     );`,
  ],
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
