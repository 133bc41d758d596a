import { CronPattern } from 'croner';
import { MINUTE_MS } from '../../../daemon/clock.ts';
import { PulseError } from '../../../daemon/errors.ts';
import { toWallMs } from '../../../daemon/wall-time.ts';
import type { Flow } from '../core/flow-format.ts';
import { cronOf } from '../core/timing.ts';

/** Cloudflare counts Sunday as 1, so names are the safe way to say a day. */
const WEEKDAYS = ['SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT'];

function field(chosen: unknown[], nameOf: (index: number) => unknown = String): string {
  return chosen.every(Boolean) ? '*' : chosen.flatMap((isOn, index) => (isOn ? [nameOf(index)] : [])).join();
}

function offsetMinutes(timezone: string, atMs: number): number {
  return (toWallMs(atMs, timezone) - atMs) / MINUTE_MS;
}

/** A cron trigger, in UTC, that fires at least whenever the flow is due in its own zone, in summer and winter. */
export function triggerOf(flow: Flow, timezone: string): string {
  const { cron } = flow.schedule;
  if (!cron) return cronOf(flow);
  if (cron.trim().split(/\s+/).length > 5)
    throw new PulseError(
      'invalid_schedule',
      `The flow "${flow.id}" has a schedule with seconds, which Cloudflare lacks. Use five fields.`,
    );

  const { minute, hour, dayOfWeek } = new CronPattern(cron, undefined, { sloppyRanges: true });
  const year = new Date().getUTCFullYear();
  const offsets = new Set(
    Array.from({ length: 12 }, (_, month) => offsetMinutes(timezone, Date.UTC(year, month, 15))),
  );
  const [minutes, hours, days] = [Array(60).fill(false), Array(24).fill(false), Array(7).fill(false)];

  const WEEK_MINUTES = 7 * 1440;
  for (let local = 0; local < WEEK_MINUTES; local++) {
    if (!minute[local % 60] || !hour[Math.floor(local / 60) % 24] || !dayOfWeek[Math.floor(local / 1440)])
      continue;
    for (const offset of offsets) {
      const utc = (local - offset + WEEK_MINUTES) % WEEK_MINUTES;
      minutes[utc % 60] = true;
      hours[Math.floor(utc / 60) % 24] = true;
      days[Math.floor(utc / 1440)] = true;
    }
  }
  return `${field(minutes)} ${field(hours)} * * ${field(days, (day) => WEEKDAYS[day])}`;
}
