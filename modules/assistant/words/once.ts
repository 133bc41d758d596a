import { DAY_MS, HOUR_MS, isoTime, MINUTE_MS, SECOND_MS } from '../../../daemon/clock.ts';
import { describeTime, instantsOf, toWallMs } from '../../../daemon/lib/time/wall-time.ts';
import type { TaskSchedule } from '../tasks/task.ts';
import { refuseHalfOfDay, settleClock } from './clock-times.ts';
import { type Meanings, refuse } from './phrase.ts';

const LATEST_MS = Date.UTC(10_000, 0);

export interface Now {
  nowMs: number;
  /** The wall time of today's midnight. */
  todayMs: number;
  zone: string;
}

export function toOnce(meanings: Partial<Meanings>, now: Now): TaskSchedule {
  return { type: 'once', at: isoTime(instantOf(meanings, now)) };
}

/** The coming instant that the words name. */
export function instantOf(meanings: Partial<Meanings>, { nowMs, todayMs, zone }: Now): number {
  const { afterMs, instantMs } = meanings;
  const atMs =
    afterMs === undefined
      ? (instantMs ?? onWallClock(meanings, nowMs, todayMs, zone))
      : Math.ceil((nowMs + afterMs) / SECOND_MS) * SECOND_MS;
  if (!(atMs < LATEST_MS)) refuse('That is too far ahead. Give a time before the year 10000.');
  if (atMs <= nowMs)
    refuse(
      `${describeTime(atMs, zone)} is in the past: it is now ${describeTime(nowMs, zone)}. Give a later time.`,
    );
  return atMs;
}

function onWallClock(
  { day, clock, part }: Partial<Meanings>,
  nowMs: number,
  todayMs: number,
  zone: string,
): number {
  const time = settleClock(clock, part);
  const timeMs = time.hour * HOUR_MS + time.minute * MINUTE_MS;
  const nowWallMs = toWallMs(nowMs, zone);
  const { dayMs, laterDayMs = dayMs } = day ?? { dayMs: todayMs, laterDayMs: todayMs + DAY_MS };

  if (part === 'night' && dayMs === todayMs && time.hour >= 24 && dayMs + timeMs - DAY_MS > nowWallMs)
    refuse('It is past midnight, so that night is ambiguous. Write "today" or "tomorrow", and the time.');

  const hasPassed = dayMs + timeMs <= nowWallMs;
  if (hasPassed && !time.isCertain && time.hour < 12 && dayMs + timeMs + 12 * HOUR_MS > nowWallMs)
    refuseHalfOfDay(time);

  const wallMs = (hasPassed ? laterDayMs : dayMs) + timeMs;
  const [first, second] = instantsOf(wallMs, zone);
  const written = isoTime(wallMs).slice(0, 16).replace('T', ' at ');
  if (first === undefined)
    refuse(`${written} does not exist in ${zone}: the clocks skip it. Choose another time.`);
  if (second !== undefined) {
    const [early, late] = [first, second].map((ms) => `${isoTime(ms).slice(0, 16)}Z`);
    refuse(
      `${written} is ambiguous in ${zone}: the clocks go back, so it comes twice. Write ${early} or ${late}.`,
    );
  }
  return first;
}
