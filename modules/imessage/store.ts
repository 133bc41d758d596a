import { hash } from 'node:crypto';
import { DAY_MS, SECOND_MS } from '../../daemon/clock.ts';
import type { Store } from '../../daemon/storage/store.ts';

/** Long enough for the echo of a reply to be known after a long stop. */
const SENT_KEPT_MS = 30 * DAY_MS;

/**
 * In a chat with oneself, each reply comes back as a received message. Elsewhere a person may well repeat a
 * short reply, so only an instant match counts: it comes from an address of one's own that the row does not name.
 */
const OWN_ECHO_MS = DAY_MS;
const OTHER_ECHO_MS = 10 * SECOND_MS;

export interface Cursor {
  path: string;
  row_id: number;
  /** When it was first set. iCloud can add older messages as new rows. */
  since: number;
}

/** The latest time that one part of a reply was given to Messages. */
export interface Send {
  part: string;
  /** Where chat.db ended just before. */
  after_row_id: number;
  at: number;
  /** How many times Messages may have taken this part. */
  count: number;
  /** What osascript said. It is `unknown` after a timeout or a crash. */
  state: 'unknown' | 'accepted' | 'rejected';
  /** Its row in chat.db, once found. */
  guid: string | null;
}

export class ImessageStore {
  private readonly db: Store;

  constructor(db: Store) {
    this.db = db;
  }

  cursor(path: string): Cursor | undefined {
    return this.db.get('SELECT path, row_id, since FROM imessage_cursor WHERE path = ?', path);
  }

  saveCursor(cursor: Cursor): void {
    this.db.run('INSERT OR REPLACE INTO imessage_cursor VALUES (1, @path, @row_id, @since)', cursor);
  }

  findSend(part: string): Send | undefined {
    return this.db.get('SELECT * FROM imessage_sends WHERE part = ?', part);
  }

  saveSend(send: Send): void {
    this.db.run(
      'INSERT OR REPLACE INTO imessage_sends VALUES (@part, @after_row_id, @at, @count, @state, @guid)',
      send,
    );
  }

  /** Whether a row of chat.db is known to be that of another part, which may have the same words. */
  isTaken(guid: string, part: string): boolean {
    return this.db.get('SELECT 1 FROM imessage_sends WHERE guid = ? AND part <> ?', guid, part) !== undefined;
  }

  noteSent(chat: string, text: string, nowMs: number): void {
    this.db.run(
      'INSERT INTO imessage_sent (chat, hash, at) VALUES (?, ?, ?)',
      chat,
      fingerprint(text),
      nowMs,
    );
  }

  /** Whether this is a reply of Pulse's, come back. `ownChat` is set when the sender is the user's own address. */
  takeEcho(text: string, atMs: number, ownChat: string | null): boolean {
    const sql = `DELETE FROM imessage_sent WHERE id = (
                   SELECT min(id) FROM imessage_sent WHERE hash = ? AND abs(at - ?) <= iif(chat = ?, ?, ?))`;
    return this.db.run(sql, fingerprint(text), atMs, ownChat, OWN_ECHO_MS, OTHER_ECHO_MS).changes > 0;
  }

  prune(nowMs: number): void {
    this.db.run('DELETE FROM imessage_sent WHERE at < ?', nowMs - SENT_KEPT_MS);
    this.db.run('DELETE FROM imessage_sends WHERE at < ?', nowMs - SENT_KEPT_MS);
  }
}

/** The same after changes to line ends and to Unicode's form. */
export function fingerprint(text: string): string {
  return hash('sha256', text.normalize().replace(/[\s\0\uFFFC]/g, ''));
}
