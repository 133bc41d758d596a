import { appendFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { onTestFinished } from 'vitest';
import { shellQuote } from '../../daemon/text.ts';
import { archived } from '../modules/imessage/archived.ts';
import { fakeProgram } from './fake-program.ts';
import { SQLITE_PACKAGE } from './sqlite-package.ts';

export const FRIEND = '+15555550100';
export const SELF = 'me@example.com';

/** The tables and columns of chat.db that bear on a message, as macOS names and types them. */
const SCHEMA = `
  PRAGMA journal_mode = WAL;
  CREATE TABLE handle (ROWID INTEGER PRIMARY KEY AUTOINCREMENT UNIQUE, id TEXT NOT NULL, country TEXT,
    service TEXT NOT NULL, uncanonicalized_id TEXT, person_centric_id TEXT, UNIQUE (id, service));
  CREATE TABLE message (ROWID INTEGER PRIMARY KEY AUTOINCREMENT, guid TEXT UNIQUE NOT NULL, text TEXT,
    handle_id INTEGER DEFAULT 0, subject TEXT, attributedBody BLOB, service TEXT, account TEXT, error INTEGER DEFAULT 0,
    date INTEGER, is_from_me INTEGER DEFAULT 0, cache_has_attachments INTEGER DEFAULT 0, item_type INTEGER DEFAULT 0,
    associated_message_guid TEXT, associated_message_type INTEGER DEFAULT 0, destination_caller_id TEXT,
    is_sent INTEGER DEFAULT 0, is_delivered INTEGER DEFAULT 0, cache_roomnames TEXT);
  CREATE TABLE chat (ROWID INTEGER PRIMARY KEY AUTOINCREMENT, guid TEXT UNIQUE NOT NULL, style INTEGER,
    chat_identifier TEXT, service_name TEXT);
  CREATE TABLE chat_message_join (chat_id INTEGER REFERENCES chat (ROWID), message_id INTEGER REFERENCES message (ROWID),
    message_date INTEGER DEFAULT 0, PRIMARY KEY (chat_id, message_id));`;

/** Makes a chat.db. The function returned adds a message, and gives the count of them. `group` names a group chat. */
export function fakeMessages(path) {
  const db = new Database(path).exec(SCHEMA);
  onTestFinished(() => void db.close());

  let rows = 0;
  return (text, { from = FRIEND, service = 'iMessage', atMs, group, ...more } = {}) => {
    db.prepare('INSERT OR IGNORE INTO handle (id, service) VALUES (?, ?)').run(from, service);
    const handle_id = db
      .prepare('SELECT ROWID FROM handle WHERE id = ? AND service = ?')
      .pluck()
      .get(from, service);
    const sentMs = atMs ?? Date.parse('2026-06-01T08:00:00Z');
    const date = BigInt(sentMs - Date.UTC(2001, 0, 1)) * 1_000_000n;
    const row = { guid: `G-${++rows}`, text, handle_id, service, date, destination_caller_id: SELF, ...more };
    const names = Object.keys(row);
    const chat = { guid: group ? `any;+;${group}` : `any;-;${from}`, style: group ? 43 : 45 };
    return db.transaction(() => {
      const added = db
        .prepare(`INSERT INTO message (${names}) VALUES (${names.map((name) => `@${name}`)})`)
        .run(row);
      db.prepare('INSERT OR IGNORE INTO chat (guid, style) VALUES (@guid, @style)').run(chat);
      db.prepare(
        'INSERT INTO chat_message_join (chat_id, message_id) SELECT ROWID, ? FROM chat WHERE guid = ?',
      ).run(added.lastInsertRowid, chat.guid);
      return added.lastInsertRowid;
    })();
  };
}

/** Runs in a process of its own. As on a recent macOS, the text of a sent message is only in `attributedBody`. */
const SEND = `
  const { readFileSync, writeFileSync } = require('node:fs');
  const [sqlite, path, scriptPath, ...args] = process.argv.slice(2);
  const [handle, text] = args.slice(-2);
  if (!args.join().includes('application "Messages"')) process.exit();

  const [next, ...later] = readFileSync(scriptPath, 'utf8').split('\\n');
  writeFileSync(scriptPath, later.join('\\n'));
  const { row = { is_sent: 1 }, timesOut } = JSON.parse(next || '{}');
  if (row) {
    const db = new (require(sqlite))(path);
    db.prepare("INSERT OR IGNORE INTO handle (id, service) VALUES (?, 'iMessage')").run(handle);
    db.prepare(\`INSERT INTO message (guid, attributedBody, handle_id, service, date, is_from_me, is_sent, error)
      SELECT hex(randomblob(16)), ?, min(ROWID), service, 0, 1, ?, ? FROM handle WHERE id = ?\`)
      .run((${archived})(text), row.is_sent ?? 0, row.error ?? 0, handle);
    db.close();
  }
  if (timesOut) {
    console.error('execution error: Messages got an error: AppleEvent timed out. (-1712)');
    process.exitCode = 1;
  }`;

/**
 * Puts an osascript on a home's PATH that writes what it sends to chat.db. The function returned lists its calls.
 * Its `next({ row, timesOut })` scripts a send: `row` is `{ is_sent, error }`, or null for none. Like the real one,
 * it exits with 0 for a message that fails.
 */
export function fakeOsascript(home, path = join(home.root, 'chat.db')) {
  const [program, script] = ['osascript.cjs', 'osascript.script'].map((name) => join(home.root, name));
  appendFileSync(program, SEND);
  appendFileSync(script, '');
  const sqlite = createRequire(import.meta.url).resolve(SQLITE_PACKAGE);
  const command = [process.execPath, program, sqlite, path, script].map(shellQuote).join(' ');

  // A call is listed only once its row is there, so a test that has seen it may move the clock past the deadline.
  const source = `#!/bin/sh\n${command} "$@"\nstatus=$?\nosascript-record "$@"\nexit $status\n`;
  writeFileSync(join(home.bin, 'osascript'), source, { mode: 0o755 });

  return Object.assign(fakeProgram(home, 'osascript-record'), {
    next: (...sends) => appendFileSync(script, sends.map((send) => `${JSON.stringify(send)}\n`).join('')),
  });
}
