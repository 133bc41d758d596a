import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const assistantEntry: ModuleEntry = {
  name: 'assistant',
  sections: ['da'],
  paths: ['/assistant'],
  migrations: [
    `CREATE TABLE assistant_tasks (
       id TEXT PRIMARY KEY,
       status TEXT NOT NULL,
       created_at INTEGER NOT NULL,
       ended_at INTEGER,
       last_fired INTEGER,
       fire_count INTEGER NOT NULL DEFAULT 0,
       in_file INTEGER NOT NULL DEFAULT 0,
       definition TEXT NOT NULL
     );
     CREATE TABLE assistant_state (name TEXT PRIMARY KEY, json TEXT NOT NULL);`,
  ],
  commands: () => import('./commands/index.ts'),
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
