import { Cron } from 'croner';
import { MINUTE_MS } from '../../../daemon/clock.ts';
import { zoneOffsetMinutes } from '../../../daemon/lib/time/zone-offset.ts';

/** Whether a schedule is due in this minute. A time that daylight saving skips is due just after the gap. */
export function isSlot(expression: string, timezone: string, minuteMs: number): boolean {
  const wallMs = (atMs: number): number => atMs + zoneOffsetMinutes(atMs, timezone) * MINUTE_MS;
  const shownMs = wallMs(minuteMs);
  const lastShownMs = Math.min(wallMs(minuteMs - MINUTE_MS), shownMs - MINUTE_MS);

  // croner is asked about wall times, since it moves a skipped one differently from zone to zone.
  const cron = new Cron(expression, { utcOffset: 0, domAndDow: true, sloppyRanges: true });
  return (cron.nextRun(new Date(lastShownMs))?.getTime() ?? Infinity) <= shownMs;
}
