import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const arbolEntry: ModuleEntry = {
  name: 'arbol',
  sections: ['arbol'],
  paths: ['/api/arbol'],
  migrations: [
    `CREATE TABLE arbol_items (
       id INTEGER PRIMARY KEY AUTOINCREMENT,
       flow TEXT NOT NULL,
       feed TEXT NOT NULL,
       key TEXT NOT NULL,
       link TEXT NOT NULL,
       title TEXT NOT NULL,
       status TEXT NOT NULL,
       reason TEXT,
       attempts INTEGER NOT NULL DEFAULT 0,
       seen_at INTEGER NOT NULL,
       updated_at INTEGER NOT NULL,
       item TEXT,
       checkpoint TEXT,
       output TEXT,
       UNIQUE (flow, key)
     );
     CREATE INDEX arbol_items_by_status ON arbol_items (flow, status, id);
     CREATE INDEX arbol_items_by_link ON arbol_items (flow, link);
     CREATE TABLE arbol_steps (
       id INTEGER PRIMARY KEY,
       item_id INTEGER NOT NULL,
       at INTEGER NOT NULL,
       step TEXT NOT NULL
     );
     CREATE INDEX arbol_steps_by_item ON arbol_steps (item_id);
     CREATE TABLE arbol_values (
       owner TEXT NOT NULL,
       key TEXT NOT NULL,
       value TEXT NOT NULL,
       expires_at INTEGER NOT NULL,
       PRIMARY KEY (owner, key)
     );`,
  ],
  commands: () => import('./commands/index.ts'),
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
