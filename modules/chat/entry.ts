import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const chatEntry: ModuleEntry = {
  name: 'chat',
  sections: ['chat'],
  paths: ['/api/chat'],
  migrations: [
    `CREATE TABLE chat_messages (
       id INTEGER PRIMARY KEY AUTOINCREMENT,
       surface TEXT NOT NULL,
       external_id TEXT NOT NULL,
       chat TEXT NOT NULL,
       sender TEXT NOT NULL,
       text TEXT NOT NULL,
       content TEXT,
       status TEXT NOT NULL DEFAULT 'waiting',
       turn_id INTEGER,
       draft TEXT,
       reply TEXT,
       notification_id TEXT,
       received_at INTEGER NOT NULL,
       finished_at INTEGER,
       UNIQUE (surface, external_id)
     );
     CREATE INDEX chat_messages_unfinished ON chat_messages (status) WHERE finished_at IS NULL;
     CREATE INDEX chat_messages_unsent ON chat_messages (id) WHERE reply IS NOT NULL;`,
    'ALTER TABLE chat_messages ADD COLUMN is_typed INTEGER NOT NULL DEFAULT 0;',
    'ALTER TABLE chat_messages ADD COLUMN reply_chat TEXT;',
  ],
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
