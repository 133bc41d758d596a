import { DAY_MS } from '../../../daemon/clock.ts';
import type { Entry } from '../core/entries.ts';
import type { ItemStatus } from '../core/flow.ts';
import type { Database } from './platform.ts';

const SCHEMA = [
  `CREATE TABLE IF NOT EXISTS items (
     id INTEGER PRIMARY KEY AUTOINCREMENT, key TEXT NOT NULL UNIQUE, status TEXT NOT NULL DEFAULT 'waiting', reason TEXT,
     attempts INTEGER NOT NULL DEFAULT 0, updated_at INTEGER NOT NULL, item TEXT, checkpoint TEXT, output TEXT)`,
  'CREATE INDEX IF NOT EXISTS items_by_status ON items (status, updated_at)',
  'CREATE TABLE IF NOT EXISTS spend (day TEXT PRIMARY KEY, usd REAL NOT NULL)',
];

/** D1 takes 2 MB in one value, and a character can be three bytes. */
const MAX_INSERT_LENGTH = 500_000;

export interface Row {
  id: number;
  key: string;
  status: ItemStatus;
  attempts: number;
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
