export const notifyMigrations = [
  `CREATE TABLE notifications (
     seq INTEGER PRIMARY KEY AUTOINCREMENT,
     id TEXT NOT NULL UNIQUE,
     created_at INTEGER NOT NULL,
     source TEXT NOT NULL,
     priority TEXT NOT NULL,
     title TEXT,
     message TEXT NOT NULL
   );
   CREATE TABLE deliveries (
     id INTEGER PRIMARY KEY,
     notification_id TEXT NOT NULL REFERENCES notifications (id) ON DELETE CASCADE,
     channel TEXT NOT NULL,
     status TEXT NOT NULL,
     attempts INTEGER NOT NULL DEFAULT 0,
     parts_sent INTEGER NOT NULL DEFAULT 0,
     reason TEXT,
     due_at INTEGER NOT NULL,
     finished_at INTEGER
   );
   CREATE INDEX deliveries_by_notification ON deliveries (notification_id);
   CREATE INDEX deliveries_pending ON deliveries (channel, due_at) WHERE status = 'pending';
   CREATE TABLE channel_pauses (channel TEXT PRIMARY KEY, until INTEGER NOT NULL);`,

  `ALTER TABLE notifications ADD COLUMN key TEXT;
   ALTER TABLE notifications ADD COLUMN repeats INTEGER NOT NULL DEFAULT 0;
   ALTER TABLE notifications ADD COLUMN details TEXT;
   ALTER TABLE notifications ADD COLUMN ack_within_ms INTEGER;
   ALTER TABLE notifications ADD COLUMN escalate_to TEXT;
   ALTER TABLE notifications ADD COLUMN escalate_at INTEGER;
   ALTER TABLE notifications ADD COLUMN escalated_at INTEGER;
   ALTER TABLE notifications ADD COLUMN acknowledged_at INTEGER;
   ALTER TABLE notifications ADD COLUMN snoozed_until INTEGER;
   ALTER TABLE deliveries ADD COLUMN kind TEXT NOT NULL DEFAULT 'first';
   ALTER TABLE deliveries ADD COLUMN digest_id TEXT;
   CREATE INDEX notifications_by_key ON notifications (key) WHERE key IS NOT NULL;
   CREATE INDEX notifications_escalating ON notifications (escalate_at) WHERE escalate_at IS NOT NULL;
   CREATE INDEX notifications_snoozed ON notifications (snoozed_until) WHERE snoozed_until IS NOT NULL;
   CREATE INDEX deliveries_held ON deliveries (channel) WHERE status = 'held';
   CREATE INDEX deliveries_by_digest ON deliveries (digest_id) WHERE digest_id IS NOT NULL;`,

  'ALTER TABLE channel_pauses ADD COLUMN since INTEGER NOT NULL DEFAULT 0',

  `ALTER TABLE channel_pauses ADD COLUMN rate_limits INTEGER NOT NULL DEFAULT 0;
   CREATE TABLE button_codes (
     hash TEXT PRIMARY KEY,
     notification_id TEXT NOT NULL REFERENCES notifications (id) ON DELETE CASCADE,
     action TEXT NOT NULL,
     issued_at INTEGER NOT NULL,
     expires_at INTEGER NOT NULL
   );
   CREATE INDEX button_codes_by_notification ON button_codes (notification_id);`,
];
