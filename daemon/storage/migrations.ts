export const hostMigrations = [
  `CREATE TABLE events (
     seq INTEGER PRIMARY KEY,
     at INTEGER NOT NULL,
     type TEXT NOT NULL,
     audience TEXT,
     json TEXT NOT NULL
   );
   CREATE TABLE event_marks (reserved_through INTEGER NOT NULL, pruned_through INTEGER NOT NULL);
   INSERT INTO event_marks VALUES (0, 0);

   CREATE TABLE tokens (
     name TEXT PRIMARY KEY,
     hash TEXT NOT NULL UNIQUE,
     scopes TEXT NOT NULL,
     created_at INTEGER NOT NULL
   );
   CREATE TABLE browser_sessions (hash TEXT PRIMARY KEY, expires_at INTEGER NOT NULL);

   CREATE TABLE children (marker TEXT PRIMARY KEY, pid INTEGER, birth TEXT);`,
  'CREATE TABLE room_probe (bytes BLOB)',
  'CREATE TABLE retention_clock (id INTEGER PRIMARY KEY, believed_at INTEGER NOT NULL, doubting_passes INTEGER NOT NULL)',
];
