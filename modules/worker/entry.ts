import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const workerEntry: ModuleEntry = {
  name: 'worker',
  sections: ['worker'],
  paths: ['/api/worker'],
  enabledByDefault: false,
  migrations: [
    `CREATE TABLE worker_tasks (
       id INTEGER PRIMARY KEY AUTOINCREMENT,
       repo TEXT NOT NULL,
       number INTEGER NOT NULL,
       claim_id INTEGER NOT NULL,
       attempt INTEGER NOT NULL,
       turn_id INTEGER,
       outcome TEXT,
       result TEXT,
       started_at INTEGER NOT NULL,
       reported_at INTEGER
     );`,
  ],
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
