import { refuseHalfOfDay, settleClock } from './clock-times.ts';
import { type ClockTime, type Meanings, refuse } from './phrase.ts';

// The times of day of a series, in minutes from midnight. Those of a night may be past 24 hours.

const DAY_MINUTES = 24 * 60;
const HALF_DAY_MINUTES = 12 * 60;

export function timesOfDay({ clock, clocks, part }: Partial<Meanings>): number[] {
  if (!clocks) return [minutesOf(settleClock(clock, part))];

  const times = clocks.map((time, index) => {
    if (!part) refuseSharedHalf(time, clocks[index + 1]);
    return minutesOf(settleClock(time, part));
  });
  if (new Set(times).size < times.length)
    refuse('One time is named twice. Write am or pm, as in "at 8am and 8pm".');
  return times.sort((a, b) => a - b);
}

/** Both ends are included. The hours may run past midnight. */
export function timesBetween([from, to]: Meanings['hours'], stepMinutes: number): number[] {
  refuseSharedHalf(from, to);
  const firstMinute = minutesOf(settleClock(from, undefined)) % DAY_MINUTES;
  let lastMinute = minutesOf(to);
  while (lastMinute <= firstMinute) lastMinute += to.isCertain ? DAY_MINUTES : HALF_DAY_MINUTES;

  const count = Math.floor((lastMinute - firstMinute) / stepMinutes) + 1;
  return Array.from({ length: count }, (_, index) => firstMinute + index * stepMinutes);
}

/** In "7 and 9pm", the pm may be meant for both. */
function refuseSharedHalf(time: ClockTime, next: ClockTime | undefined): void {
  if (!time.isCertain && time.hour < 12 && next?.isCertain && time.hour + 12 < next.hour)
    refuseHalfOfDay(time);
}

/** The first two fields of a cron expression, for an interval that divides the hour or the day. */
export function stepFields(minutes: number): string | undefined {
  if (minutes < 60) return 60 % minutes === 0 ? `*/${minutes} *` : undefined;
  const hours = minutes / 60;
  if (hours === 1) return '0 *';
  return Number.isInteger(hours) && hours < 24 && 24 % hours === 0 ? `0 */${hours}` : undefined;
}

/** One cron expression for each set of hours that share their minutes. */
export function cronsFor(times: number[], days: string): string {
  const hoursByMinutes = new Map<string, number[]>();
  for (let hour = 0; hour < 24; hour++) {
    const minutes = [...new Set(times)]
      .filter((time) => Math.floor(time / 60) === hour)
      .map((time) => time % 60)
      .join();
    if (minutes) hoursByMinutes.set(minutes, [...(hoursByMinutes.get(minutes) ?? []), hour]);
  }
  return [...hoursByMinutes].map(([minutes, hours]) => `${minutes} ${hours.join()} ${days}`).join('; ');
}

function minutesOf({ hour, minute }: ClockTime): number {
  return hour * 60 + minute;
}
