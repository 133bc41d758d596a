export const cronMigrations = [
  `CREATE TABLE jobs (
     name TEXT PRIMARY KEY,
     definition TEXT,
     timing TEXT,
     accounted_until INTEGER NOT NULL,
     paused INTEGER NOT NULL,
     failures INTEGER NOT NULL,
     tripped_at INTEGER,
     last_finished_at INTEGER,
     last_result TEXT
   );
   CREATE TABLE runs (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     job TEXT NOT NULL,
     trigger TEXT NOT NULL,
     status TEXT NOT NULL,
     recorded_at INTEGER NOT NULL,
     scheduled_at INTEGER,
     last_scheduled_at INTEGER,
     count INTEGER NOT NULL DEFAULT 1,
     started_at INTEGER,
     finished_at INTEGER,
     attempts INTEGER NOT NULL DEFAULT 0,
     reason TEXT,
     exit_code INTEGER,
     notification_id TEXT,
     dropped_bytes INTEGER NOT NULL DEFAULT 0,
     stderr TEXT,
     output TEXT
   );
   CREATE UNIQUE INDEX runs_claim ON runs (job, scheduled_at) WHERE status <> 'skipped';
   CREATE INDEX runs_by_job ON runs (job, id);
   CREATE INDEX runs_unfinished ON runs (id) WHERE status = 'running';
   CREATE TABLE waiting_reports (id INTEGER PRIMARY KEY, run_id INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE, json TEXT NOT NULL);
   CREATE TABLE cron_flags (name TEXT PRIMARY KEY);`,

  `CREATE TABLE spent_slots (job TEXT NOT NULL, first_at INTEGER NOT NULL, last_at INTEGER NOT NULL);
   CREATE INDEX spent_slots_by_job ON spent_slots (job);`,

  `ALTER TABLE runs ADD COLUMN is_transient INTEGER NOT NULL DEFAULT 0;
   ALTER TABLE runs ADD COLUMN retry_at INTEGER;
   ALTER TABLE runs ADD COLUMN cost_usd REAL NOT NULL DEFAULT 0;
   ALTER TABLE jobs ADD COLUMN outage_ms INTEGER;
   ALTER TABLE jobs ADD COLUMN is_outage_told INTEGER NOT NULL DEFAULT 0;
   CREATE TABLE retries (
     run_id INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
     job TEXT NOT NULL,
     input TEXT,
     failures INTEGER NOT NULL,
     due_at INTEGER NOT NULL,
     give_up_at INTEGER NOT NULL
   );`,
];
