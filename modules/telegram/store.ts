import { hash, randomInt } from 'node:crypto';
import { type Clock, DAY_MS, MINUTE_MS } from '../../daemon/clock.ts';
import type { Store } from '../../daemon/storage/store.ts';

const CODE_ALPHABET = 'ABCDEFGHJKLMNPQRSTUVWXYZ23456789';
const CODE_LENGTH = 10;
const CODE_LIFE_MS = 10 * MINUTE_MS;

/**
 * Telegram keeps an update for a day, and after a quiet week numbers the next at random. An old offset
 * protects nothing, and could lie beyond that number.
 */
const OFFSET_LIFE_MS = 2 * DAY_MS;

export interface PairedUser {
  id: string;
  name: string;
  paired_at: number;
}

export class TelegramStore {
  private readonly db: Store;
  private readonly clock: Clock;

  constructor(db: Store, clock: Clock) {
    this.db = db;
    this.clock = clock;
  }

  offset(bot: string): number | undefined {
    const sql = 'SELECT next FROM telegram_offsets WHERE bot = ? AND saved_at > ?';
    return this.db.get<{ next: number }>(sql, bot, this.clock.now() - OFFSET_LIFE_MS)?.next;
  }

  saveOffset(bot: string, next: number): void {
    this.db.run('INSERT OR REPLACE INTO telegram_offsets VALUES (?, ?, ?)', bot, next, this.clock.now());
  }

  /** It replaces any earlier one. */
  newCode(): { code: string; expiresAtMs: number } {
    const code = Array.from(
      { length: CODE_LENGTH },
      () => CODE_ALPHABET[randomInt(CODE_ALPHABET.length)],
    ).join('');
    const expiresAtMs = this.clock.now() + CODE_LIFE_MS;
    this.db.transaction(() => {
      this.db.run('DELETE FROM telegram_codes');
      this.db.run('INSERT INTO telegram_codes VALUES (?, ?)', hash('sha256', code), expiresAtMs);
    });
    return { code, expiresAtMs };
  }

  /** Uses the code up. False if it is wrong, used or too old. */
  pair(code: string, { id, name }: Pick<PairedUser, 'id' | 'name'>): boolean {
    const nowMs = this.clock.now();
    const sql = 'DELETE FROM telegram_codes WHERE hash = ? AND expires_at > ?';
    if (this.db.run(sql, hash('sha256', code.toUpperCase()), nowMs).changes === 0) return false;

    this.db.run('INSERT OR IGNORE INTO telegram_users VALUES (?, ?, ?)', id, name, nowMs);
    return true;
  }

  /** Oldest first. */
  pairedUsers(): PairedUser[] {
    return this.db.all('SELECT * FROM telegram_users ORDER BY rowid');
  }

  unpair(id: string): boolean {
    return this.db.run('DELETE FROM telegram_users WHERE id = ?', id).changes > 0;
  }

  /** Counts a recording against the last 24 hours' allowance. False if it does not fit. */
  takeTranscriptionTime(seconds: number, allowedSeconds: number): boolean {
    const nowMs = this.clock.now();
    const sql = 'SELECT total(seconds) AS used FROM telegram_transcriptions WHERE at > ?';
    if ((this.db.get<{ used: number }>(sql, nowMs - DAY_MS)?.used ?? 0) + seconds > allowedSeconds)
      return false;

    this.db.run('INSERT INTO telegram_transcriptions VALUES (?, ?)', nowMs, seconds);
    return true;
  }

  prune(nowMs: number): void {
    this.db.run('DELETE FROM telegram_offsets WHERE saved_at < ?', nowMs - OFFSET_LIFE_MS);
    this.db.run('DELETE FROM telegram_codes WHERE expires_at < ?', nowMs);
    this.db.run('DELETE FROM telegram_transcriptions WHERE at < ?', nowMs - DAY_MS);
  }
}
