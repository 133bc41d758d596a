import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const hooksEntry: ModuleEntry = {
  name: 'hooks',
  sections: ['hooks'],
  paths: ['/api/security'],
  openPaths: { '/hooks/skill-guard': 'loopback', '/hooks/agent-guard': 'loopback' },
  migrations: [
    `CREATE TABLE security_events (
       id INTEGER PRIMARY KEY,
       at INTEGER NOT NULL,
       type TEXT NOT NULL,
       tool TEXT NOT NULL,
       target TEXT NOT NULL,
       reason TEXT NOT NULL
     );`,
  ],
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
