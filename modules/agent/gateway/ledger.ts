import { DAY_MS } from '../../../daemon/clock.ts';
import type { KeptSince } from '../../../daemon/storage/retention-clock.ts';
import type { Store } from '../../../daemon/storage/store.ts';
import type { Usage } from '../responses.ts';

const KEPT_MS = 400 * DAY_MS;

export interface DayTotals {
  spentUsd: number;
  /** The most that the calls now under way can cost. */
  reservedUsd: number;
}

interface SpendRow {
  id: number;
  state: 'reserved' | 'settled' | 'estimated';
  cost_usd: number;
}

/** The stored cost of every model call. A call is entered at its worst case before it is made. */
export class Ledger {
  private readonly db: Store;
  /** The sum of one day's ended calls up to an id, so that a call does not get slower as the day goes on. */
  private ended = { day: '', throughId: 0, usd: 0 };

  constructor(db: Store) {
    this.db = db;
  }

  /** Nobody will learn what the calls that a crash cut off came to, so their worst case stands. */
  closeAbandoned(): void {
    this.db.run("UPDATE spend SET state = 'estimated' WHERE state = 'reserved'");
  }

  /** It is on disk before the call goes out, so neither a crash nor a power cut can lose it. */
  reserve(entry: { at: number; day: string; source: string; model: string; costUsd: number }): number {
    const sql =
      "INSERT INTO spend (at, day, source, model, state, cost_usd) VALUES (@at, @day, @source, @model, 'reserved', @costUsd)";
    return this.db.run(sql, entry).id;
  }

  /** Enters a call that another program has already made. */
  record(entry: { at: number; day: string; source: string; model: string; costUsd: number }): void {
    const sql =
      "INSERT INTO spend (at, day, source, model, state, cost_usd) VALUES (@at, @day, @source, @model, 'settled', @costUsd)";
    this.db.run(sql, entry);
  }

  settle(id: number, usage: Usage, costUsd: number, isEstimate: boolean): void {
    const sql = 'UPDATE spend SET state = ?, cost_usd = ?, usage = ? WHERE id = ?';
    // If a power cut loses this, the worst case stands, which is the safe side.
    this.db.withoutSync(() =>
      this.db.run(sql, isEstimate ? 'estimated' : 'settled', costUsd, JSON.stringify(usage), id),
    );
  }

  totals(day: string): DayTotals {
    if (this.ended.day !== day) this.ended = { day, throughId: 0, usd: 0 };

    const totals = { spentUsd: this.ended.usd, reservedUsd: 0 };
    let isUnbroken = true;
    const sql = 'SELECT id, state, cost_usd FROM spend NOT INDEXED WHERE day = ? AND id > ? ORDER BY id';
    for (const { id, state, cost_usd } of this.db.all<SpendRow>(sql, day, this.ended.throughId)) {
      totals[state === 'reserved' ? 'reservedUsd' : 'spentUsd'] += cost_usd;
      isUnbroken &&= state !== 'reserved';
      if (isUnbroken) this.ended = { day, throughId: id, usd: totals.spentUsd };
    }
    return totals;
  }

  /** From one day up to another, which is left out. A call that is still under way counts at its worst case. */
  spentBetween(fromDay: string, beforeDay: string): number {
    const sql = 'SELECT total(cost_usd) AS usd FROM spend WHERE day >= ? AND day < ?';
    return this.db.get<{ usd: number }>(sql, fromDay, beforeDay)?.usd ?? 0;
  }

  firstDayFrom(day: string): string | undefined {
    return this.db.get<{ day: string }>('SELECT day FROM spend WHERE day >= ? ORDER BY day LIMIT 1', day)
      ?.day;
  }

  /** The share of a day's input tokens that came from the provider's cache, or null if there were none. */
  cacheShare(day: string): number | null {
    const row = this.db.get<{ share: number | null }>(
      `SELECT total(usage ->> 'cache_read_input_tokens') / total(
         (usage ->> 'input_tokens') + (usage ->> 'cache_read_input_tokens') + (usage ->> 'cache_creation_input_tokens')
       ) AS share FROM spend WHERE day = ?`,
      day,
    );
    return row?.share ?? null;
  }

  breakdown(day: string, by: 'source' | 'model'): Record<string, number> {
    const rows = this.db.all<{ name: string; usd: number }>(
      `SELECT ${by} AS name, total(cost_usd) AS usd FROM spend WHERE day = ? AND state <> 'reserved' GROUP BY 1 ORDER BY 2 DESC`,
      day,
    );
    return Object.fromEntries(rows.map(({ name, usd }) => [name, roundUsd(usd)]));
  }

  /** With `keptFromDay`, that day and later ones stay however short the history is. */
  prune(keptSince: KeptSince, keptFromDay = '9999'): void {
    this.db.run('DELETE FROM spend WHERE at < ? AND day < ?', keptSince(KEPT_MS), keptFromDay);
  }
}

/** Drops floating-point noise, and nothing that a token can cost. */
export function roundUsd(usd: number): number {
  return Math.round(usd * 1e9) / 1e9;
}
