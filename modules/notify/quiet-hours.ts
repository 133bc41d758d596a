import * as z from 'zod/mini';
import { clockTime } from '../../daemon/lib/time/wall-time.ts';

const RANGE = /^\s*([01]?\d|2[0-4]):([0-5]\d)\s*[-–—]\s*([01]?\d|2[0-4]):([0-5]\d)\s*$/;
const DAY_MINUTES = 24 * 60;

/** In minutes after midnight. The range may run over midnight. */
export interface QuietHours {
  from: number;
  until: number;
}

export const quietHoursSchema = z.pipe(
  z.pipe(
    z.string().check(z.regex(RANGE, 'Write this on the 24-hour clock, as in "22:00-07:00"')),
    z.transform((text): QuietHours => {
      const numbers = RANGE.exec(text) ?? [];
      const minutesAt = (index: number): number => Number(numbers[index]) * 60 + Number(numbers[index + 1]);
      return { from: minutesAt(1) % DAY_MINUTES, until: minutesAt(3) % DAY_MINUTES };
    }),
  ),
  z
    .custom<QuietHours>()
    .check(z.refine(({ from, until }) => from !== until, 'The start and the end must differ')),
);

export function isQuiet(hours: QuietHours | undefined, atMs: number, zone: string): boolean {
  if (!hours) return false;

  const time = clockTime(atMs, zone);
  const minute = Number(time.slice(0, 2)) * 60 + Number(time.slice(3));
  const { from, until } = hours;
  return from < until ? minute >= from && minute < until : minute >= from || minute < until;
}
