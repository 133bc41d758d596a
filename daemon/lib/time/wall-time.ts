import { DAY_MS, isoTime, MINUTE_MS } from '../../clock.ts';
import { systemTimeZone } from '../../time-zone.ts';
import { zoneOffsetMinutes } from './zone-offset.ts';

// A wall time is what a zone's clocks show, held as the milliseconds at which UTC's would show the same.

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(?:\.\d+)? ?(Z|[+-]\d\d:?\d\d)?)?$/i;

export function toWallMs(atMs: number, zone: string): number {
  if (zone === systemTimeZone()) return atMs - new Date(atMs).getTimezoneOffset() * MINUTE_MS;
  return atMs + zoneOffsetMinutes(atMs, zone) * MINUTE_MS;
}

/** When the clocks show a wall time: never if a clock change skips it, and twice if one repeats it. */
export function instantsOf(wallMs: number, zone: string): number[] {
  const candidates = [-DAY_MS, DAY_MS].map((shiftMs) => withOffsetAt(wallMs, shiftMs, zone));
  return [...new Set(candidates)].filter((atMs) => toWallMs(atMs, zone) === wallMs);
}

/** The first such instant. A time that is skipped counts as if the clocks had not yet changed. */
export function fromWallMs(wallMs: number, zone: string): number {
  return instantsOf(wallMs, zone)[0] ?? withOffsetAt(wallMs, -DAY_MS, zone);
}

/**
 * Reads an ISO 8601 time, in the zone unless it has an offset. A bare date is taken only as the end of a
 * period, and then includes its day.
 */
export function parseIsoTime(text: string, zone: string, { isEnd = false } = {}): number | undefined {
  const [, date, time, seconds = ':00', offset] = ISO_TIME.exec(text.trim()) ?? [];
  if (!date || (!time && !isEnd)) return undefined;

  const written = `${date}T${time ?? '00:00'}${seconds}`;
  const wallMs = Date.parse(`${written}Z`);
  // Date takes the 30th of February for a day in March.
  if (!new Date(wallMs).toJSON()?.startsWith(written)) return undefined;
  if (!time) return fromWallMs(wallMs + DAY_MS, zone) - 1;

  const atMs = offset ? Date.parse(written + offset.toUpperCase()) : fromWallMs(wallMs, zone);
  return Number.isNaN(atMs) ? undefined : atMs;
}

/** Such as "Tue 2 Jun 2026 at 09:00". */
export function describeTime(atMs: number, zone: string): string {
  const text = new Date(toWallMs(atMs, zone)).toUTCString();
  return text.replace(/, 0?/, ' ').replace(/ (\d\d:\d\d):\d\d GMT$/, ' at $1');
}

function withOffsetAt(wallMs: number, shiftMs: number, zone: string): number {
  const nearMs = wallMs + shiftMs;
  return wallMs - (toWallMs(nearMs, zone) - nearMs);
}

/** The time on a zone's clocks, as HH:MM. */
export function clockTime(atMs: number, zone: string): string {
  return isoTime(toWallMs(atMs, zone)).slice(11, 16);
}
