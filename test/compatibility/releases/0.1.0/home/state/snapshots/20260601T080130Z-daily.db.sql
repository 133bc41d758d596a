PRAGMA user_version = 21;
CREATE TABLE migrations (owner TEXT PRIMARY KEY, applied INTEGER NOT NULL);
INSERT INTO migrations VALUES ('host', 3);
INSERT INTO migrations VALUES ('notify', 3);
INSERT INTO migrations VALUES ('voice', 1);
INSERT INTO migrations VALUES ('cron', 1);
INSERT INTO migrations VALUES ('agent', 2);
INSERT INTO migrations VALUES ('hooks', 1);
INSERT INTO migrations VALUES ('checks', 1);
INSERT INTO migrations VALUES ('chat', 2);
INSERT INTO migrations VALUES ('telegram', 1);
INSERT INTO migrations VALUES ('imessage', 1);
INSERT INTO migrations VALUES ('webhooks', 2);
INSERT INTO migrations VALUES ('worker', 1);
INSERT INTO migrations VALUES ('assistant', 1);
INSERT INTO migrations VALUES ('arbol', 1);
CREATE TABLE events (
     seq INTEGER PRIMARY KEY,
     at INTEGER NOT NULL,
     type TEXT NOT NULL,
     audience TEXT,
     json TEXT NOT NULL
   );
INSERT INTO events VALUES (1, 1780300830000, 'module.status', NULL, '{"seq":1,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"mcp-server","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (2, 1780300830000, 'module.status', NULL, '{"seq":2,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"dashboard","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (3, 1780300830000, 'module.status', NULL, '{"seq":3,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"wiki","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (4, 1780300830000, 'module.status', NULL, '{"seq":4,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"publish","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (5, 1780300830000, 'module.status', NULL, '{"seq":5,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"observability","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (6, 1780300830000, 'module.status', NULL, '{"seq":6,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"tier","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (7, 1780300830000, 'module.status', NULL, '{"seq":7,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"containment","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (8, 1780300830000, 'module.status', NULL, '{"seq":8,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"webhooks","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (9, 1780300830000, 'module.status', NULL, '{"seq":9,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"upkeep","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (10, 1780300830000, 'module.status', NULL, '{"seq":10,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"checks","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (11, 1780300830000, 'module.status', NULL, '{"seq":11,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"voice","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (12, 1780300830000, 'module.status', NULL, '{"seq":12,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"hooks","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (13, 1780300830000, 'module.status', NULL, '{"seq":13,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"imessage","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (14, 1780300830000, 'module.status', NULL, '{"seq":14,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"chat","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (15, 1780300830000, 'module.status', NULL, '{"seq":15,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"assistant","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (16, 1780300830000, 'module.status', NULL, '{"seq":16,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"telegram","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (17, 1780300830000, 'module.status', NULL, '{"seq":17,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"worker","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (18, 1780300830000, 'module.status', NULL, '{"seq":18,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"cron","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (19, 1780300830000, 'module.status', NULL, '{"seq":19,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"notify","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (20, 1780300830000, 'module.status', NULL, '{"seq":20,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"user-index","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (21, 1780300830000, 'module.status', NULL, '{"seq":21,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"agent","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (22, 1780300830000, 'module.status', NULL, '{"seq":22,"at":"2026-06-01T08:00:30.000Z","type":"module.status","data":{"name":"arbol","status":"ok","restarts":0,"problem":null}}');
INSERT INTO events VALUES (23, 1780300830000, 'user.index.ready', NULL, '{"seq":23,"at":"2026-06-01T08:00:30.000Z","type":"user.index.ready","data":{"files":2}}');
CREATE TABLE event_marks (reserved_through INTEGER NOT NULL, pruned_through INTEGER NOT NULL);
INSERT INTO event_marks VALUES (0, 0);
CREATE TABLE tokens (
     name TEXT PRIMARY KEY,
     hash TEXT NOT NULL UNIQUE,
     scopes TEXT NOT NULL,
     created_at INTEGER NOT NULL
   );
CREATE TABLE browser_sessions (hash TEXT PRIMARY KEY, expires_at INTEGER NOT NULL);
CREATE TABLE children (marker TEXT PRIMARY KEY, pid INTEGER, birth TEXT);
CREATE TABLE room_probe (bytes BLOB);
CREATE TABLE retention_clock (id INTEGER PRIMARY KEY, believed_at INTEGER NOT NULL, doubting_passes INTEGER NOT NULL);
INSERT INTO retention_clock VALUES (1, 1780300890000, 0);
CREATE TABLE notifications (
     seq INTEGER PRIMARY KEY AUTOINCREMENT,
     id TEXT NOT NULL UNIQUE,
     created_at INTEGER NOT NULL,
     source TEXT NOT NULL,
     priority TEXT NOT NULL,
     title TEXT,
     message TEXT NOT NULL
   , key TEXT, repeats INTEGER NOT NULL DEFAULT 0, details TEXT, ack_within_ms INTEGER, escalate_to TEXT, escalate_at INTEGER, escalated_at INTEGER, acknowledged_at INTEGER, snoozed_until INTEGER);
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
   , kind TEXT NOT NULL DEFAULT 'first', digest_id TEXT);
CREATE TABLE channel_pauses (channel TEXT PRIMARY KEY, until INTEGER NOT NULL, since INTEGER NOT NULL DEFAULT 0);
CREATE TABLE voice_usage (day TEXT PRIMARY KEY, characters INTEGER NOT NULL);
CREATE TABLE jobs (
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
INSERT INTO jobs VALUES ('greet', 'b4b3e38d', '["0 0 1 1 *","Europe/Berlin",null]', 1780300830000, 0, 0, NULL, NULL, NULL);
INSERT INTO jobs VALUES ('hourly', '658dbc92', '["0 * * * *","Europe/Berlin",null]', 1780300830000, 0, 0, NULL, NULL, NULL);
INSERT INTO jobs VALUES ('broken', '5a6e8b12', '["0 0 1 1 *","Europe/Berlin",null]', 1780300830000, 0, 0, NULL, NULL, NULL);
INSERT INTO jobs VALUES ('resting', 'd85462df', '["0 0 1 1 *","Europe/Berlin",null]', 1780300830000, 0, 0, NULL, NULL, NULL);
INSERT INTO jobs VALUES ('late', 'b31482b2', '["0 0 1 1 *","Europe/Berlin",null]', 1780300830000, 0, 0, NULL, NULL, NULL);
INSERT INTO jobs VALUES ('slow', '2491e055', '["0 0 1 1 *","Europe/Berlin",null]', 1780300830000, 0, 0, NULL, NULL, NULL);
INSERT INTO jobs VALUES ('da-heartbeat', 'e819cd56', '["*/30 * * * *","Europe/Berlin",null]', 1780300830000, 0, 0, NULL, NULL, NULL);
INSERT INTO jobs VALUES ('da-diary', '41362690', '["0 23 * * *","Europe/Berlin",null]', 1780300830000, 0, 0, NULL, NULL, NULL);
INSERT INTO jobs VALUES ('da-growth', 'dc45ad71', '["0 4 * * 0","Europe/Berlin",null]', 1780300830000, 0, 0, NULL, NULL, NULL);
INSERT INTO jobs VALUES ('da-brief', 'be11fee9', '["0 7 * * *","Europe/Berlin",null]', 1780300830000, 0, 0, NULL, NULL, NULL);
INSERT INTO jobs VALUES ('github-work', 'f0c0f174', '["@yearly","Europe/Berlin",null]', 1780300830000, 0, 0, NULL, NULL, NULL);
INSERT INTO jobs VALUES ('flow-news', '12970fa6', '', 1780300830000, 0, 0, NULL, NULL, NULL);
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
CREATE TABLE waiting_reports (id INTEGER PRIMARY KEY, run_id INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE, json TEXT NOT NULL);
CREATE TABLE cron_flags (name TEXT PRIMARY KEY);
INSERT INTO cron_flags VALUES ('state.json imported');
CREATE TABLE conversations (
     seq INTEGER PRIMARY KEY AUTOINCREMENT,
     id TEXT NOT NULL UNIQUE,
     owner TEXT NOT NULL,
     key TEXT,
     title TEXT,
     model TEXT,
     mode TEXT,
     created_at INTEGER NOT NULL,
     updated_at INTEGER NOT NULL, parent_id TEXT REFERENCES conversations (id) ON DELETE CASCADE, agent_type TEXT, outside_source TEXT, summary TEXT, cleared_through INTEGER NOT NULL DEFAULT 0, reported_tokens INTEGER NOT NULL DEFAULT 0, loaded_tools TEXT NOT NULL DEFAULT '[]', todos TEXT NOT NULL DEFAULT '[]',
     UNIQUE (owner, key)
   );
CREATE TABLE turns (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     conversation_id TEXT NOT NULL REFERENCES conversations (id) ON DELETE CASCADE,
     status TEXT NOT NULL,
     reason TEXT,
     cost_usd REAL,
     in_context INTEGER NOT NULL DEFAULT 1,
     started_at INTEGER NOT NULL,
     finished_at INTEGER
   , pinned INTEGER NOT NULL DEFAULT 0);
CREATE TABLE messages (
     id INTEGER PRIMARY KEY,
     turn_id INTEGER NOT NULL REFERENCES turns ON DELETE CASCADE,
     role TEXT NOT NULL,
     prefix TEXT,
     content TEXT NOT NULL
   );
CREATE TABLE spend (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     at INTEGER NOT NULL,
     day TEXT NOT NULL,
     source TEXT NOT NULL,
     model TEXT NOT NULL,
     state TEXT NOT NULL,
     cost_usd REAL NOT NULL,
     usage TEXT
   );
CREATE TABLE known_urls (
     conversation_id TEXT NOT NULL REFERENCES conversations (id) ON DELETE CASCADE,
     hash TEXT NOT NULL,
     PRIMARY KEY (conversation_id, hash)
   ) WITHOUT ROWID;
CREATE TABLE file_reads (
     conversation_id TEXT NOT NULL REFERENCES conversations (id) ON DELETE CASCADE,
     path TEXT NOT NULL,
     hash TEXT NOT NULL,
     PRIMARY KEY (conversation_id, path)
   ) WITHOUT ROWID;
CREATE TABLE file_changes (
     id INTEGER PRIMARY KEY AUTOINCREMENT,
     conversation_id TEXT NOT NULL REFERENCES conversations (id) ON DELETE CASCADE,
     at INTEGER NOT NULL,
     path TEXT NOT NULL,
     after_hash TEXT,
     before BLOB
   );
CREATE TABLE background_tasks (
     id TEXT PRIMARY KEY,
     conversation_id TEXT NOT NULL REFERENCES conversations (id) ON DELETE CASCADE,
     command TEXT NOT NULL,
     output_file TEXT NOT NULL,
     status TEXT NOT NULL,
     report TEXT,
     is_reported INTEGER NOT NULL DEFAULT 0,
     started_at INTEGER NOT NULL
   );
CREATE TABLE saved_rules (rule TEXT PRIMARY KEY);
CREATE TABLE consolidated_memories (name TEXT PRIMARY KEY, hash TEXT NOT NULL);
CREATE TABLE security_events (
       id INTEGER PRIMARY KEY,
       at INTEGER NOT NULL,
       type TEXT NOT NULL,
       tool TEXT NOT NULL,
       target TEXT NOT NULL,
       reason TEXT NOT NULL
     );
CREATE TABLE check_states (name TEXT PRIMARY KEY, state TEXT NOT NULL);
CREATE TABLE pending_check_states (
       receipt TEXT NOT NULL,
       name TEXT NOT NULL,
       state TEXT NOT NULL,
       created_at INTEGER NOT NULL,
       PRIMARY KEY (receipt, name)
     );
CREATE TABLE chat_messages (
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
       finished_at INTEGER, is_typed INTEGER NOT NULL DEFAULT 0,
       UNIQUE (surface, external_id)
     );
CREATE TABLE telegram_offsets (bot TEXT PRIMARY KEY, next INTEGER NOT NULL, saved_at INTEGER NOT NULL);
CREATE TABLE telegram_users (id TEXT PRIMARY KEY, name TEXT NOT NULL, paired_at INTEGER NOT NULL);
CREATE TABLE telegram_codes (hash TEXT PRIMARY KEY, expires_at INTEGER NOT NULL);
CREATE TABLE telegram_transcriptions (at INTEGER NOT NULL, seconds INTEGER NOT NULL);
CREATE TABLE imessage_cursor (
       only INTEGER PRIMARY KEY CHECK (only = 1),
       path TEXT NOT NULL,
       row_id INTEGER NOT NULL,
       since INTEGER NOT NULL
     );
INSERT INTO imessage_cursor VALUES (1, '/recorded/chat.db', 0, 1780300830000);
CREATE TABLE imessage_sent (id INTEGER PRIMARY KEY, chat TEXT NOT NULL, hash TEXT NOT NULL, at INTEGER NOT NULL);
CREATE TABLE webhook_deliveries (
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
CREATE TABLE worker_tasks (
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
     );
CREATE TABLE assistant_tasks (
       id TEXT PRIMARY KEY,
       status TEXT NOT NULL,
       created_at INTEGER NOT NULL,
       ended_at INTEGER,
       last_fired INTEGER,
       fire_count INTEGER NOT NULL DEFAULT 0,
       in_file INTEGER NOT NULL DEFAULT 0,
       definition TEXT NOT NULL
     );
CREATE TABLE assistant_state (name TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE arbol_items (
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
CREATE TABLE arbol_steps (
       id INTEGER PRIMARY KEY,
       item_id INTEGER NOT NULL,
       at INTEGER NOT NULL,
       step TEXT NOT NULL
     );
CREATE TABLE arbol_values (
       owner TEXT NOT NULL,
       key TEXT NOT NULL,
       value TEXT NOT NULL,
       expires_at INTEGER NOT NULL,
       PRIMARY KEY (owner, key)
     );
CREATE VIRTUAL TABLE turn_search USING fts5(
     text, content = '', contentless_delete = 1, tokenize = 'porter unicode61 remove_diacritics 2'
   );
DELETE FROM sqlite_sequence;
DELETE FROM turn_search_data;
INSERT INTO turn_search_data VALUES (1, X'');
INSERT INTO turn_search_data VALUES (10, X'00000000FF000001000000');
DELETE FROM turn_search_idx;
DELETE FROM turn_search_docsize;
DELETE FROM turn_search_config;
INSERT INTO turn_search_config VALUES ('version', 4);
CREATE INDEX deliveries_by_notification ON deliveries (notification_id);
CREATE INDEX deliveries_pending ON deliveries (channel, due_at) WHERE status = 'pending';
CREATE INDEX notifications_by_key ON notifications (key) WHERE key IS NOT NULL;
CREATE INDEX notifications_escalating ON notifications (escalate_at) WHERE escalate_at IS NOT NULL;
CREATE INDEX notifications_snoozed ON notifications (snoozed_until) WHERE snoozed_until IS NOT NULL;
CREATE INDEX deliveries_held ON deliveries (channel) WHERE status = 'held';
CREATE INDEX deliveries_by_digest ON deliveries (digest_id) WHERE digest_id IS NOT NULL;
CREATE UNIQUE INDEX runs_claim ON runs (job, scheduled_at) WHERE status <> 'skipped';
CREATE INDEX runs_by_job ON runs (job, id);
CREATE INDEX runs_unfinished ON runs (id) WHERE status = 'running';
CREATE INDEX turns_by_conversation ON turns (conversation_id);
CREATE INDEX turns_unfinished ON turns (id) WHERE status IN ('waiting', 'running');
CREATE INDEX messages_by_turn ON messages (turn_id);
CREATE INDEX spend_by_day ON spend (day, state, cost_usd);
CREATE INDEX conversations_by_parent ON conversations (parent_id) WHERE parent_id NOT NULL;
CREATE INDEX file_changes_by_conversation ON file_changes (conversation_id);
CREATE INDEX background_tasks_by_conversation ON background_tasks (conversation_id);
CREATE INDEX chat_messages_unfinished ON chat_messages (status) WHERE finished_at IS NULL;
CREATE INDEX chat_messages_unsent ON chat_messages (id) WHERE reply IS NOT NULL;
CREATE INDEX webhook_deliveries_by_sender_id ON webhook_deliveries (webhook, sender_id);
CREATE INDEX webhook_deliveries_by_body ON webhook_deliveries (webhook, body_hash);
CREATE INDEX webhook_deliveries_waiting ON webhook_deliveries (webhook) WHERE status = 'waiting';
CREATE INDEX webhook_deliveries_with_payload ON webhook_deliveries (id) WHERE payload IS NOT NULL;
CREATE INDEX arbol_items_by_status ON arbol_items (flow, status, id);
CREATE INDEX arbol_items_by_link ON arbol_items (flow, link);
CREATE INDEX arbol_steps_by_item ON arbol_steps (item_id);
CREATE TRIGGER turn_deleted AFTER DELETE ON turns BEGIN DELETE FROM turn_search WHERE rowid = old.id; END;
