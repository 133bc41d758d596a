import { DAY_MS } from '../../../daemon/clock.ts';
import type { Failure } from '../core/action.ts';
import type { Entry } from '../core/entries.ts';
import { afterFailure, type ItemStatus } from '../core/flow.ts';
import type { Flow } from '../core/flow-format.ts';
import type { Database } from './platform.ts';

const SCHEMA = [
  `CREATE TABLE IF NOT EXISTS items (
     id INTEGER PRIMARY KEY AUTOINCREMENT, key TEXT NOT NULL UNIQUE, status TEXT NOT NULL DEFAULT 'waiting', reason TEXT,
     attempts INTEGER NOT NULL DEFAULT 0, updated_at INTEGER NOT NULL, item TEXT, checkpoint TEXT, output TEXT)`,
  'CREATE INDEX IF NOT EXISTS items_by_status ON items (status, updated_at)',
  'CREATE TABLE IF NOT EXISTS spend (day TEXT PRIMARY KEY, usd REAL NOT NULL)',
  'CREATE TABLE IF NOT EXISTS marks (name TEXT PRIMARY KEY, at INTEGER NOT NULL)',
];

/** D1 takes 2 MB in one value, and a character can be three bytes. */
const MAX_INSERT_LENGTH = 500_000;

export interface Row {
  id: number;
  key: string;
  status: ItemStatus;
  attempts: number;
  updated_at: number;
  item: string;
  checkpoint: string | null;
  output: string | null;
}

/** A flow's items in D1. The Queue carries only their keys, so no item is too large for it. */
export class Items {
  private readonly db: Database;

  private constructor(db: Database) {
    this.db = db;
  }

  static async open(db: Database): Promise<Items> {
    await db.batch(SCHEMA.map((sql) => db.prepare(sql)));
    return new Items(db);
  }

  async select<Found = Row>(sql: string, ...values: unknown[]): Promise<Found[]> {
    const statement = this.db.prepare(sql).bind(...values);
    return (await statement.all<Found>()).results;
  }

  async change(sql: string, ...values: unknown[]): Promise<number> {
    const statement = this.db.prepare(sql).bind(...values);
    return (await statement.run()).meta.changes;
  }

  /** Returns how many were new. */
  async add(entries: Entry[]): Promise<number> {
    const insert = `INSERT OR IGNORE INTO items (key, item, updated_at) SELECT value ->> 'key', value -> 'item', ? FROM json_each(?)`;
    const rest = entries.map((entry) => JSON.stringify(entry));
    let added = 0;
    while (rest.length > 0) {
      let length = 0;
      const over = rest.findIndex((json) => {
        length += json.length;
        return length > MAX_INSERT_LENGTH;
      });
      added += await this.change(
        insert,
        Date.now(),
        `[${rest.splice(0, over === -1 ? rest.length : over || 1)}]`,
      );
    }
    return added;
  }

  async update(id: number, change: Partial<Omit<Row, 'item'>> & { reason?: string | null }): Promise<void> {
    const columns = Object.keys(change).map((column) => `${column} = ?`);
    await this.change(
      `UPDATE items SET ${columns}, updated_at = ? WHERE id = ?`,
      ...Object.values(change),
      Date.now(),
      id,
    );
  }

  async markDelivered(rows: Row[]): Promise<void> {
    if (rows.length === 0) return;
    const sql = `UPDATE items SET status = 'delivered', item = NULL WHERE id IN (SELECT value FROM json_each(?))`;
    await this.change(sql, JSON.stringify(rows.map(({ id }) => id)));
  }

  /** One query for any number of items, since a digest has up to a hundred. */
  async fail(flow: Flow, rows: Row[], failure: Failure): Promise<void> {
    console.error(failure.error);
    const nowMs = Date.now();
    const changes = rows.map((row) => {
      const { attempts, isSetAside } = afterFailure(flow, row, failure, nowMs);
      const at = attempts === row.attempts ? null : nowMs;
      return { id: row.id, attempts, status: isSetAside ? 'set_aside' : row.status, at };
    });
    await this.change(
      `UPDATE items SET reason = ?, attempts = value ->> 'attempts', status = value ->> 'status',
         updated_at = coalesce(value ->> 'at', updated_at)
       FROM json_each(?) WHERE items.id = value ->> 'id'`,
      failure.error,
      JSON.stringify(changes),
    );
  }

  /** A time that the flow keeps. These are in D1, where the free plan allows a hundred times as many writes as in KV. */
  async mark(name: string): Promise<number | undefined> {
    return (await this.select<{ at: number }>('SELECT at FROM marks WHERE name = ?', name))[0]?.at;
  }

  async setMark(name: string, atMs: number): Promise<void> {
    await this.change('INSERT OR REPLACE INTO marks VALUES (?, ?)', name, atMs);
  }

  /** Why the flow is being left alone just now, if it is. */
  async rest(): Promise<{ kind: 'blocked' | 'unavailable' } | undefined> {
    const sql = `SELECT name AS kind FROM marks WHERE name IN ('blocked', 'unavailable') AND at > ?`;
    return (await this.select<{ kind: 'blocked' | 'unavailable' }>(sql, Date.now()))[0];
  }

  beginRest(kind: 'blocked' | 'unavailable', lengthMs: number): Promise<void> {
    return this.setMark(kind, Date.now() + lengthMs);
  }

  async endRest(): Promise<void> {
    await this.change(`DELETE FROM marks WHERE name IN ('blocked', 'unavailable')`);
  }

  async prune(): Promise<void> {
    const daysAgo = (days: number): number => Date.now() - days * DAY_MS;
    await this.change(
      `DELETE FROM items WHERE status IN ('delivered', 'filtered') AND updated_at < ?`,
      daysAgo(90),
    );
    await this.change(`DELETE FROM items WHERE status = 'set_aside' AND updated_at < ?`, daysAgo(365));
    await this.change('DELETE FROM spend WHERE day < ?', new Date(daysAgo(90)).toISOString());
  }
}
