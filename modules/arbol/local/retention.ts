import { DAY_MS } from '../../../daemon/clock.ts';
import type { KeptSince } from '../../../daemon/storage/retention-clock.ts';
import type { Store } from '../../../daemon/storage/store.ts';

const DETAIL_MS = 14 * DAY_MS;
const MAX_STEPS = 20_000;
const MEMORY_MS = 90 * DAY_MS;
const UNFINISHED_MS = 365 * DAY_MS;

const IS_FINISHED = "status IN ('delivered', 'filtered', 'skipped')";
const FORGOTTEN_TITLE = '(past history_days)';

export function prune(db: Store, nowMs: number, keptSince: KeptSince): void {
  db.run('DELETE FROM arbol_values WHERE expires_at <= ?', nowMs);
  db.run(
    'DELETE FROM arbol_steps WHERE at < ? OR id <= (SELECT max(id) FROM arbol_steps) - ?',
    nowMs - DETAIL_MS,
    MAX_STEPS,
  );
  db.run(
    `UPDATE arbol_items SET output = NULL WHERE status IN ('delivered', 'filtered') AND output IS NOT NULL AND updated_at < ?`,
    nowMs - DETAIL_MS,
  );
  // The rest of the record keeps the item from being handled again, so `history_days` leaves it.
  db.run(
    `UPDATE arbol_items SET title = @title, reason = NULL WHERE ${IS_FINISHED} AND title <> @title AND updated_at < @since`,
    { title: FORGOTTEN_TITLE, since: keptSince(Infinity) },
  );
  // An item that was in its feed's latest copy stays, however long the feed has not changed.
  db.run(
    `DELETE FROM arbol_items
     WHERE max(seen_at, updated_at) < iif(${IS_FINISHED}, @forgotten, @abandoned)
       AND seen_at < coalesce((SELECT value ->> 'fetched_at' FROM arbol_values
                               WHERE owner = 'flow:' || flow AND arbol_values.key = 'feed:' || feed), @now)`,
    { forgotten: nowMs - MEMORY_MS, abandoned: nowMs - UNFINISHED_MS, now: nowMs },
  );
}
