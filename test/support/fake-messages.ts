import Database from 'better-sqlite3';
import { onTestFinished } from 'vitest';

export const FRIEND = '+15555550100';
export const SELF = 'me@example.com';

/** The tables and columns of chat.db that bear on a received message, as macOS names and types them. */
const SCHEMA = `
  PRAGMA journal_mode = WAL;
  CREATE TABLE handle (ROWID INTEGER PRIMARY KEY AUTOINCREMENT UNIQUE, id TEXT NOT NULL, country TEXT,
    service TEXT NOT NULL, uncanonicalized_id TEXT, person_centric_id TEXT, UNIQUE (id, service));
  CREATE TABLE message (ROWID INTEGER PRIMARY KEY AUTOINCREMENT, guid TEXT UNIQUE NOT NULL, text TEXT,
    handle_id INTEGER DEFAULT 0, subject TEXT, attributedBody BLOB, service TEXT, account TEXT, error INTEGER DEFAULT 0,
    date INTEGER, is_from_me INTEGER DEFAULT 0, cache_has_attachments INTEGER DEFAULT 0, item_type INTEGER DEFAULT 0,
    associated_message_guid TEXT, associated_message_type INTEGER DEFAULT 0, destination_caller_id TEXT);
  CREATE TABLE chat (ROWID INTEGER PRIMARY KEY AUTOINCREMENT, guid TEXT UNIQUE NOT NULL, style INTEGER,
    chat_identifier TEXT, service_name TEXT);
  CREATE TABLE chat_message_join (chat_id INTEGER REFERENCES chat (ROWID), message_id INTEGER REFERENCES message (ROWID),
    message_date INTEGER DEFAULT 0, PRIMARY KEY (chat_id, message_id));`;

/** Makes a chat.db. The function returned adds a message, and gives the count of them. */
export function fakeMessages(path) {
  const db = new Database(path).exec(SCHEMA);
  onTestFinished(() => void db.close());

  let rows = 0;
  return (text, { from = FRIEND, service = 'iMessage', atMs, ...more } = {}) => {
    db.prepare('INSERT OR IGNORE INTO handle (id, service) VALUES (?, ?)').run(from, service);
    const handle_id = db
      .prepare('SELECT ROWID FROM handle WHERE id = ? AND service = ?')
      .pluck()
      .get(from, service);
    const sentMs = atMs ?? Date.parse('2026-06-01T08:00:00Z');
    const date = BigInt(sentMs - Date.UTC(2001, 0, 1)) * 1_000_000n;
    const row = { guid: `G-${++rows}`, text, handle_id, service, date, destination_caller_id: SELF, ...more };
    const names = Object.keys(row);
    db.prepare(`INSERT INTO message (${names}) VALUES (${names.map((name) => `@${name}`)})`).run(row);
    return rows;
  };
}
