import { DAY_MS, MINUTE_MS } from '../../daemon/clock.ts';
import { fromWallMs, toWallMs } from '../../daemon/lib/time/wall-time.ts';
import { plural } from '../../daemon/text.ts';
import type { CronExpression, Slots } from './cron-expression.ts';
import { describeStep } from './slot-words.ts';

export type CalendarUnit = 'day' | 'week' | 'month' | 'year';

/** Slots without a beginning or an end. The methods mean what those of `Schedule` do. */
export interface Timing {
  next(afterMs: number): number | undefined;
  previous(beforeMs: number): number | undefined;
  between(afterMs: number, untilMs: number): Slots | undefined;
  describe(): string;
}

/** Up to this many slots are counted one by one, so that a slot that two expressions share counts once. */
const WALKED_SLOTS = 1000;
/** A search gives up after this many periods in which nothing is due. */
const SEARCHED_PERIODS = 500;
/** The first Monday of 1970 is its fifth day. */
const FIRST_MONDAY_MS = 4 * DAY_MS;

/** The first slots later than a time. */
export function slotsAfter(timing: Pick<Timing, 'next'>, afterMs: number, count: number): number[] {
  const times: number[] = [];
  while (times.length < count) {
    const atMs = timing.next(times.at(-1) ?? afterMs);
    if (atMs === undefined) break;
    times.push(atMs);
  }
  return times;
}

/** The slots of several cron expressions, for times such as 09:00 and 21:30 that one cannot name. */
export function anyOf(crons: CronExpression[]): Timing {
  const pick = (choose: typeof Math.min, times: (number | undefined)[]): number | undefined => {
    const found = times.filter((atMs) => atMs !== undefined);
    return found.length > 0 ? choose(...found) : undefined;
  };
  const next = (afterMs: number) =>
    pick(
      Math.min,
      crons.map((cron) => cron.next(afterMs)),
    );

  return {
    next,
    previous: (beforeMs) =>
      pick(
        Math.max,
        crons.map((cron) => cron.previous(beforeMs)),
      ),
    between(afterMs, untilMs) {
      const slots = total(crons.map((cron) => cron.between(afterMs, untilMs)));
      if (!slots || slots.count > WALKED_SLOTS) return slots;
      const count = slotsAfter({ next }, afterMs, slots.count).filter((atMs) => atMs <= untilMs).length;
      return { ...slots, count };
    },
    describe: () => crons[0]?.describe(crons.slice(1)) ?? '',
  };
}

/** Slots that are a fixed length of time apart, whatever the clocks show. */
export function interval(minutes: number, anchorMs: number): Timing {
  const stepMs = minutes * MINUTE_MS;
  const next = (afterMs: number): number =>
    anchorMs + (Math.floor((afterMs - anchorMs) / stepMs) + 1) * stepMs;

  return {
    next,
    previous: (beforeMs) => next(beforeMs - 1) - stepMs,
    between(afterMs, untilMs) {
      const [firstMs, lastMs] = [next(afterMs), next(untilMs) - stepMs];
      return firstMs > lastMs ? undefined : { count: (lastMs - firstMs) / stepMs + 1, firstMs, lastMs };
    },
    describe: () => describeStep(minutes),
  };
}

/** The slots of every nth day, week, month or year, counted from the one that holds `anchorMs`. */
export function everyNth(
  inner: Timing,
  count: number,
  unit: CalendarUnit,
  anchorMs: number,
  zone: string,
): Timing {
  const periodOf = (atMs: number): number => periodNumber(toWallMs(atMs, zone), unit);
  const startOf = (period: number): number => fromWallMs(periodStart(period, unit), zone);
  const anchor = periodOf(anchorMs);
  /** The latest period that counts, up to this one. */
  const counted = (period: number): number => anchor + Math.floor((period - anchor) / count) * count;

  const search = (
    first: number | undefined,
    after: (countedPeriod: number) => number | undefined,
  ): number | undefined => {
    let atMs = first;
    for (let step = 0; atMs !== undefined && step < SEARCHED_PERIODS; step++) {
      const period = periodOf(atMs);
      if (period === counted(period)) return atMs;
      atMs = after(counted(period));
    }
    return undefined;
  };

  return {
    next: (afterMs) => search(inner.next(afterMs), (period) => inner.next(startOf(period + count) - 1)),
    previous: (beforeMs) => search(inner.previous(beforeMs), (period) => inner.previous(startOf(period + 1))),
    between(afterMs, untilMs) {
      const parts: (Slots | undefined)[] = [];
      for (let period = counted(periodOf(afterMs)); period <= periodOf(untilMs); period += count)
        parts.push(
          inner.between(Math.max(afterMs, startOf(period) - 1), Math.min(untilMs, startOf(period + 1) - 1)),
        );
      return total(parts);
    },
    describe: () => `${inner.describe().replace(/(, every day)?\.$/, '')}, every ${plural(count, unit)}`,
  };
}

/** The same time of day, so many days, weeks, months or years later. A month that is too short ends it early. */
export function later(atMs: number, count: number, unit: CalendarUnit, zone: string): number {
  const wallMs = toWallMs(atMs, zone);
  if (unit === 'day' || unit === 'week')
    return fromWallMs(wallMs + count * (unit === 'week' ? 7 : 1) * DAY_MS, zone);

  const month = periodNumber(wallMs, 'month');
  const target = month + count * (unit === 'year' ? 12 : 1);
  const intoMonthMs = wallMs - periodStart(month, 'month');
  return fromWallMs(
    Math.min(periodStart(target, 'month') + intoMonthMs, periodStart(target + 1, 'month')),
    zone,
  );
}

function periodNumber(wallMs: number, unit: CalendarUnit): number {
  if (unit === 'day') return Math.floor(wallMs / DAY_MS);
  if (unit === 'week') return Math.floor((wallMs - FIRST_MONDAY_MS) / (7 * DAY_MS));
  const date = new Date(wallMs);
  return unit === 'year' ? date.getUTCFullYear() : date.getUTCFullYear() * 12 + date.getUTCMonth();
}

function periodStart(period: number, unit: CalendarUnit): number {
  if (unit === 'day') return period * DAY_MS;
  if (unit === 'week') return FIRST_MONDAY_MS + period * 7 * DAY_MS;
  return unit === 'year' ? Date.UTC(period, 0) : Date.UTC(Math.floor(period / 12), period % 12);
}

function total(parts: (Slots | undefined)[]): Slots | undefined {
  const found = parts.filter((slots) => slots !== undefined);
  if (found.length === 0) return undefined;
  return found.reduce((sum, { count, firstMs, lastMs }) => ({
    count: sum.count + count,
    firstMs: Math.min(sum.firstMs, firstMs),
    lastMs: Math.max(sum.lastMs, lastMs),
  }));
}
