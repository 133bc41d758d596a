import type { ModuleEntry } from '../../daemon/modules/contract.ts';

export const webhooksEntry: ModuleEntry = {
  name: 'webhooks',
  sections: ['webhooks', 'webhook'],
  paths: ['/api/webhooks'],
  openPaths: { '/webhooks': 'anyone' },
  migrations: [
    `CREATE TABLE webhook_deliveries (
       id INTEGER PRIMARY KEY AUTOINCREMENT,
       webhook TEXT NOT NULL,
       sender_id TEXT,
       body_hash TEXT NOT NULL,
       payload TEXT,
       status TEXT NOT NULL DEFAULT 'waiting',
       reason TEXT,
       run_id INTEGER,
       received_at INTEGER NOT NULL
     );
     CREATE INDEX webhook_deliveries_by_sender_id ON webhook_deliveries (webhook, sender_id);
     CREATE INDEX webhook_deliveries_by_body ON webhook_deliveries (webhook, body_hash);
     CREATE INDEX webhook_deliveries_waiting ON webhook_deliveries (webhook) WHERE status = 'waiting';`,
    'CREATE INDEX webhook_deliveries_with_payload ON webhook_deliveries (id) WHERE payload IS NOT NULL;',
  ],
  responses: () => import('./responses.ts'),
  load: () => import('./index.ts'),
};
