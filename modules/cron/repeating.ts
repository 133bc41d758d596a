import { MINUTE_MS } from '../../daemon/clock.ts';
import { PulseError } from '../../daemon/errors.ts';
import { parseIsoTime } from '../../daemon/lib/time/wall-time.ts';
import { CronExpression, type DayMatch } from './cron-expression.ts';
import { anyOf, type CalendarUnit, everyNth, interval, later, slotsAfter, type Timing } from './timings.ts';

/** A schedule that repeats, with the limits that its own clauses set. */
export interface Repeating {
  timing: Timing;
  restrictsBothDays: boolean;
  /** Its first slot, if it has a `from`. */
  firstMs?: number;
  /** Its last slot, if it has a `for`. */
  lastMs?: number | undefined;
}

type Unit = CalendarUnit | 'minute' | 'hour';

const MAX_CRONS = 24;
const MAX_TIMES = 1000;
/** Keeps the arithmetic inside the years that a date can have. */
const MAX_COUNTS = {
  minute: 99_999,
  hour: 99_999,
  day: 9999,
  week: 999,
  month: 999,
  year: 99,
  time: MAX_TIMES,
};

const UNIT = 'minute|hour|day|week|month|year';
const CLAUSES = new RegExp(`^(?: every (\\d+) (${UNIT})s?)? from (\\S+)(?: for (\\d+) (${UNIT}|time)s?)?$`);

/** Reads `CRON[; CRON…] [every N UNITS] [from TIME [for N UNITS]]`. Minutes and hours take the place of the cron part. */
export function parseRepeating(expression: string, zone: string, dayMatch: DayMatch): Repeating {
  const refuse = (cause: string): never => {
    throw new PulseError('invalid_schedule', `The schedule "${expression.slice(0, 100)}" ${cause}`);
  };
  const text = ` ${expression.trim().replace(/\s+/g, ' ')}`;
  const clausesAt = text.search(/ (every|from|for) \d/i);
  const fields = clausesAt < 0 ? expression : text.slice(0, clausesAt).trim();

  const parts = fields.split(';');
  if (parts.length > MAX_CRONS)
    refuse(`has more than ${MAX_CRONS} cron expressions. Make several schedules of it.`);
  const crons = clausesAt === 0 ? [] : parts.map((part) => new CronExpression(part, zone, dayMatch));
  const restrictsBothDays = crons.some((cron) => cron.restrictsBothDays);
  const base = crons.length === 1 && crons[0] ? crons[0] : anyOf(crons);
  if (clausesAt < 0) return { timing: base, restrictsBothDays };

  const [, step, stepUnit, from, length, lengthUnit] =
    CLAUSES.exec(text.slice(clausesAt).toLowerCase()) ?? [];
  const isElapsed = stepUnit === 'minute' || stepUnit === 'hour';
  if (from === undefined || isElapsed !== (clausesAt === 0))
    return refuse(
      'is not understood. Write it as "0 9 * * fri every 2 weeks from 2030-01-04", ' +
        '"0 9 * * * from 2030-01-04 for 7 days" or "every 90 minutes from 2030-01-04T09:00".',
    );
  const countOf = (count: string | undefined, unit: Unit | 'time'): number =>
    Number(count) >= 1 && Number(count) <= MAX_COUNTS[unit]
      ? Number(count)
      : refuse(`has ${count} ${unit}s. Give from 1 to ${MAX_COUNTS[unit]}.`);

  const fromMs =
    parseIsoTime(from.includes('t') ? from : `${from}T00:00`, zone) ??
    refuse('begins at a time that does not exist. Write it as 2030-01-31 or 2030-01-31T09:00.');
  const firstMs =
    (isElapsed ? fromMs : base.next(fromMs - 1)) ?? refuse('never comes. Give an earlier start.');

  let timing: Timing = base;
  if (isElapsed) timing = interval(countOf(step, stepUnit) * (stepUnit === 'hour' ? 60 : 1), firstMs);
  else if (stepUnit)
    timing = everyNth(base, countOf(step, stepUnit as Unit), stepUnit as CalendarUnit, firstMs, zone);

  const unit = lengthUnit as Unit | 'time' | undefined;
  const lastMs = unit && lastSlot(timing, firstMs, countOf(length, unit), unit, zone);
  return { timing, restrictsBothDays, firstMs, lastMs };
}

/** A length runs from the first slot and leaves out its own end, so a daily slot comes seven times in 7 days. */
function lastSlot(timing: Timing, firstMs: number, count: number, unit: Unit | 'time', zone: string): number {
  if (unit === 'time') return slotsAfter(timing, firstMs - 1, count).at(-1) ?? firstMs;

  const endMs =
    unit === 'minute' || unit === 'hour'
      ? firstMs + count * (unit === 'hour' ? 60 : 1) * MINUTE_MS
      : later(firstMs, count, unit, zone);
  return timing.previous(endMs) ?? firstMs;
}
