import { HOUR_MS, isoTime, MINUTE_MS } from '../../daemon/clock.ts';
import { toWallMs } from '../../daemon/lib/time/wall-time.ts';
import { localDate } from '../../daemon/time-zone.ts';
import { Schedule } from './schedule.ts';

/** A day with more runs of a job than this gives only their number, the first and the last. */
const LISTED_PER_DAY = 48;

export interface SimulatedJob {
  name: string;
  schedule: Schedule;
  /** It does not run before this. */
  fromMs: number;
  /** The most that one run can cost under the caps, retries included. */
  maxRunUsd: number;
}

export interface DayOfJob {
  name: string;
  count: number;
  first_at: string;
  last_at: string;
  times: string[] | null;
}

export interface SimulatedDay {
  date: string;
  jobs: DayOfJob[];
  max_cost_usd: number;
}

export interface ClockChange {
  timezone: string;
  at: string;
  /** Positive when the clocks go forward. */
  minutes: number;
}

export interface Period {
  fromMs: number;
  untilMs: number;
  /** The zone whose midnights divide the days, as they do the daily budget. */
  zone: string;
}

/** Each calendar day's slots, by the scheduler's own arithmetic. */
export function simulateDays(
  jobs: SimulatedJob[],
  { fromMs, untilMs, zone }: Period,
  dailyBudgetUsd: number,
): SimulatedDay[] {
  const midnights = new Schedule('0 0 * * *', zone, 'both');
  const days: SimulatedDay[] = [];

  for (let afterMs = fromMs; afterMs < untilMs; ) {
    const endMs = Math.min((midnights.next(afterMs + 1) ?? Infinity) - 1, untilMs);
    const day: SimulatedDay = { date: localDate(afterMs + 1, zone), jobs: [], max_cost_usd: 0 };

    for (const { name, schedule, fromMs: jobFromMs, maxRunUsd } of jobs) {
      const startMs = Math.max(afterMs, jobFromMs - 1);
      const slots = schedule.between(startMs, endMs);
      if (!slots) continue;

      const { count, firstMs, lastMs } = slots;
      const times =
        count > LISTED_PER_DAY ? null : schedule.upcoming(startMs, count).map((atMs) => isoTime(atMs));
      day.jobs.push({ name, count, first_at: isoTime(firstMs), last_at: isoTime(lastMs), times });
      day.max_cost_usd = Math.min(day.max_cost_usd + count * maxRunUsd, dailyBudgetUsd);
    }
    day.jobs.sort((a, b) => Date.parse(a.first_at) - Date.parse(b.first_at));
    days.push(day);
    afterMs = endMs;
  }
  return days;
}

export function findClockChanges({ fromMs, untilMs, zone }: Period): ClockChange[] {
  const offsetAt = (atMs: number): number => (toWallMs(atMs, zone) - atMs) / MINUTE_MS;

  const changes: ClockChange[] = [];
  for (let hourMs = fromMs - (fromMs % HOUR_MS); hourMs < untilMs; hourMs += HOUR_MS) {
    const minutes = offsetAt(hourMs + HOUR_MS) - offsetAt(hourMs);
    if (minutes === 0) continue;

    let atMs = hourMs;
    while (offsetAt(atMs) === offsetAt(hourMs)) atMs += MINUTE_MS;
    if (atMs > fromMs && atMs <= untilMs) changes.push({ timezone: zone, at: isoTime(atMs), minutes });
  }
  return changes;
}
