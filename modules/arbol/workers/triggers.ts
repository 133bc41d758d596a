import { CronPattern } from 'croner';
import { DAY_MS, MINUTE_MS } from '../../../daemon/clock.ts';
import { PulseError } from '../../../daemon/errors.ts';
import { zoneOffsetMinutes } from '../../../daemon/lib/time/zone-offset.ts';
import type { Flow } from '../core/flow-format.ts';
import { cronOf } from '../core/timing.ts';

/** Cloudflare counts Sunday as 1, so names are the safe way to say a day. */
const WEEKDAYS = ['SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT'];

const WEEK_MINUTES = 7 * 1440;

function field(chosen: unknown[], nameOf: (index: number) => unknown = String): string {
  return chosen.every(Boolean) ? '*' : chosen.flatMap((isOn, index) => (isOn ? [nameOf(index)] : [])).join();
}

/** Each moment of a year at which the clocks change: its minute of the week in UTC, and the offsets around it. */
function changesOf(timezone: string, year: number): { at: number; before: number; after: number }[] {
  const changes = [];
  let before = zoneOffsetMinutes(Date.UTC(year, 0), timezone);
  for (let dayMs = Date.UTC(year, 0); dayMs < Date.UTC(year + 1, 0); dayMs += DAY_MS) {
    const after = zoneOffsetMinutes(dayMs + DAY_MS, timezone);
    if (after !== before) {
      let minutes = 0;
      while (zoneOffsetMinutes(dayMs + minutes * MINUTE_MS, timezone) === before) minutes++;
      changes.push({ at: new Date(dayMs).getUTCDay() * 1440 + minutes, before, after });
    }
    before = after;
  }
  return changes;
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
  const changes = changesOf(timezone, new Date().getUTCFullYear());
  const offsets = [zoneOffsetMinutes(Date.now(), timezone), ...changes.map(({ after }) => after)];
  const [minutes, hours, days] = [Array(60).fill(false), Array(24).fill(false), Array(7).fill(false)];
  const inWeek = (minutes: number): number => (minutes + 2 * WEEK_MINUTES) % WEEK_MINUTES;

  for (let local = 0; local < WEEK_MINUTES; local++) {
    if (!minute[local % 60] || !hour[Math.floor(local / 60) % 24] || !dayOfWeek[Math.floor(local / 1440)])
      continue;
    const skippedBy = changes.filter(({ at, before, after }) => inWeek(local - before - at) < after - before);
    const firings = [...offsets.map((offset) => local - offset), ...skippedBy.map(({ at }) => at)];
    for (const utc of firings.map(inWeek)) {
      minutes[utc % 60] = true;
      hours[Math.floor(utc / 60) % 24] = true;
      days[Math.floor(utc / 1440)] = true;
    }
  }
  return `${field(minutes)} ${field(hours)} * * ${field(days, (day) => WEEKDAYS[day])}`;
}
