import { DAY_MS, MINUTE_MS, SECOND_MS } from '../../daemon/clock.ts';
import { fromWallMs, toWallMs } from '../../daemon/lib/time/wall-time.ts';

/** Converts between instants and wall times, which are as in daemon/wall-time.ts. */
export interface Zone {
  toWallMs(atMs: number): number;
  fromWallMs(wallMs: number): number;
}

/** A date or a time, as it was written. */
export interface Stamp {
  wallMs: number;
  isDate: boolean;
  /** Set when the value itself ends in Z or an offset. */
  offsetMs?: number | undefined;
  /** Its TZID. */
  zoneName?: string | undefined;
}

const STAMP =
  /^(\d{4})-?(\d\d)-?(\d\d)(?:[T ](?:(\d\d):?(\d\d)(?::?(\d\d)(?:\.\d+)?)?)?)?(Z{1,2}|[+-]\d\d(?::?\d\d)?)?$/i;

export function namedZone(name: string): Zone {
  return { toWallMs: (atMs) => toWallMs(atMs, name), fromWallMs: (wallMs) => fromWallMs(wallMs, name) };
}

export function fixedZone(offsetMs: number): Zone {
  return { toWallMs: (atMs) => atMs + offsetMs, fromWallMs: (wallMs) => wallMs - offsetMs };
}

/** Reads +0530, -05:00 or +2. */
export function parseOffset(text: string): number | undefined {
  const [, sign, hours, minutes = 0] = /^([+-])(\d\d?)(?::?([0-5]\d)(?:\d\d)?)?$/.exec(text) ?? [];
  if (!sign || Number(hours) > 18) return undefined;
  return Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
}

export function parseStamp(text: string, parameters: Record<string, string> = {}): Stamp {
  const [, year, month, day, hours, minutes = 0, seconds = 0, suffix] = STAMP.exec(text.trim()) ?? [];
  const date = `${year}-${month}-${day}`;
  const dayMs = Date.parse(date);
  const timeMs = (Number(hours ?? 0) * 60 + Number(minutes)) * MINUTE_MS + Number(seconds) * SECOND_MS;
  // Date takes the 30th of February for a day in March.
  if (!new Date(dayMs).toJSON()?.startsWith(date) || timeMs > DAY_MS || Number(minutes) > 59)
    throw new Error(`"${text.slice(0, 40)}" is not a date or a time`);

  if (hours === undefined || (timeMs === 0 && parameters.VALUE?.toUpperCase() === 'DATE'))
    return { wallMs: dayMs, isDate: true };
  const offsetMs = suffix === undefined ? undefined : (parseOffset(suffix) ?? 0);
  return { wallMs: dayMs + timeMs, isDate: false, offsetMs, zoneName: parameters.TZID || undefined };
}

export function midnightOf(wallMs: number): number {
  return Math.floor(wallMs / DAY_MS) * DAY_MS;
}

/**
 * The day that a time stands for in a series of all-day events. Exchange writes the day's midnight in its own zone, or
 * that instant in UTC. Google ends a series one second before such a midnight.
 */
export function dayMeantBy({ wallMs, offsetMs }: Stamp, likelyZones: Zone[]): number {
  if (offsetMs !== 0 || wallMs === midnightOf(wallMs)) return midnightOf(wallMs);

  const isLastSecond = new Date(wallMs).getUTCSeconds() === 59;
  const atMs = wallMs + (isLastSecond ? SECOND_MS : 0);
  const midnightMs =
    likelyZones.map((zone) => zone.toWallMs(atMs)).find((ms) => ms === midnightOf(ms)) ??
    midnightOf(atMs + DAY_MS / 2 - 1);
  return midnightMs - (isLastSecond ? DAY_MS : 0);
}
