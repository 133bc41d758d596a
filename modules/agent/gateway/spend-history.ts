import { DAY_MS, isoTime } from '../../../daemon/clock.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import type { Store } from '../../../daemon/storage/store.ts';
import { localDate } from '../../../daemon/time-zone.ts';
import type { Amount, SpendHistory } from '../responses.ts';

interface SpendSession {
  sessionId: string;
  project: string;
  primaryModel: string;
  at: number;
  messageCount: number;
  costTotal: number;
  totalTokens: number;
}

export function spentTodayUsd(db: Store, nowMs: number, zone: string): number {
  const sql = "SELECT round(total(cost_usd), 9) AS usd FROM spend WHERE day = ? AND state <> 'reserved'";
  return db.get<{ usd: number }>(sql, localDate(nowMs, zone))?.usd ?? 0;
}

export function spendHistory(
  { db, clock, timezone }: Pick<ModuleContext, 'db' | 'clock' | 'timezone'>,
  dayCount: number,
): SpendHistory {
  const todayMs = Date.parse(localDate(clock.now(), timezone));
  const days = Array.from({ length: dayCount }, (_, index) =>
    isoTime(todayMs - (dayCount - 1 - index) * DAY_MS).slice(0, 10),
  );
  const by = (column: 'day' | 'source' | 'model'): Amount[] =>
    db.all(
      `SELECT ${column} AS name, round(total(cost_usd), 9) AS usd FROM spend WHERE day >= ? AND state <> 'reserved' GROUP BY 1 ORDER BY 2 DESC`,
      days[0] ?? '',
    );

  const spent = new Map(by('day').map(({ name, usd }) => [name, usd]));
  return {
    by_day: days.map((name) => ({ name, usd: spent.get(name) ?? 0 })),
    by_source: by('source'),
    by_model: by('model'),
  };
}

/** One row for each day, source and model, under the names that the original's pages use. */
export function spendSessions(db: Store): SpendSession[] {
  return db.all(
    `SELECT 'pulse:' || source || ':' || model || ':' || day AS sessionId, source AS project, model AS primaryModel,
       max(at) AS at, count(*) AS messageCount, total(cost_usd) AS costTotal,
       total(usage ->> 'input_tokens') + total(usage ->> 'output_tokens') + total(usage ->> 'cache_read_input_tokens')
         + total(usage ->> 'cache_creation_input_tokens') AS totalTokens
     FROM spend WHERE state <> 'reserved' GROUP BY day, source, model`,
  );
}
