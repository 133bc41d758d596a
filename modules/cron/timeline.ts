import { HOUR_MS, isoTime } from '../../daemon/clock.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { Timeline } from './responses.ts';

const TIMELINE_SLOTS = 96;

/** Every job's runs and skips, in slots of time. */
export function timeline({ db, clock }: Pick<ModuleContext, 'db' | 'clock'>, hours: number): Timeline {
  const slotMs = (hours * HOUR_MS) / TIMELINE_SLOTS;
  const fromMs = (Math.floor(clock.now() / slotMs) + 1 - TIMELINE_SLOTS) * slotMs;
  const marks = db.all<Timeline['marks'][number]>(
    `SELECT job, CAST((at - @fromMs) / @slotMs AS INTEGER) AS slot, status, sum(count) AS count
     FROM (SELECT job, status, count, coalesce(started_at, last_scheduled_at, scheduled_at, recorded_at) AS at FROM runs)
     WHERE at >= @fromMs GROUP BY 1, 2, 3`,
    { fromMs, slotMs },
  );
  return { from: isoTime(fromMs), slots: TIMELINE_SLOTS, slot_ms: slotMs, marks };
}
