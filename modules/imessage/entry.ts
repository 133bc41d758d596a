import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const imessageEntry: ModuleEntry = {
  name: 'imessage',
  sections: ['imessage'],
  paths: [],
  enabledByDefault: false,
  migrations: [
    `CREATE TABLE imessage_cursor (
       only INTEGER PRIMARY KEY CHECK (only = 1),
       path TEXT NOT NULL,
       row_id INTEGER NOT NULL,
       since INTEGER NOT NULL
     );
     CREATE TABLE imessage_sent (id INTEGER PRIMARY KEY, chat TEXT NOT NULL, hash TEXT NOT NULL, at INTEGER NOT NULL);`,
    `CREATE TABLE imessage_sends (
       part TEXT PRIMARY KEY,
       after_row_id INTEGER NOT NULL,
       at INTEGER NOT NULL,
       count INTEGER NOT NULL,
       state TEXT NOT NULL,
       guid TEXT
     );`,
  ],
  load: () => import('./index.ts'),
};
