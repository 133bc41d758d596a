import * as z from 'zod/mini';
import { isoTime } from '../../daemon/clock.ts';
import { timeZoneName } from '../../daemon/config/load.ts';
import { queryInteger } from '../../daemon/http/api.ts';
import type { Preview } from './responses.ts';
import { DAY_MATCHES, Schedule } from './schedule.ts';

export const previewRequest = z.object({
  schedule: z.string(),
  timezone: z.optional(timeZoneName),
  from: z.optional(
    z
      .pipe(
        z
          .string()
          .check(z.regex(/^[12]\d{3}-\d\d-\d\d/, 'Give an ISO 8601 time, such as 2030-01-31T09:00:00Z')),
        // The + of an offset arrives as a space when a client forgets to encode it.
        z.transform((text) => Date.parse(text.replace(/(T[\d:.]+) (?=\d\d:?\d\d$)/, '$1+'))),
      )
      .check(z.refine((ms) => Number.isFinite(ms), 'There is no such date')),
  ),
  count: z._default(queryInteger(1, 1000), 5),
  day_match: z._default(z.enum(DAY_MATCHES), 'both'),
});

export function previewSchedule(
  request: z.infer<typeof previewRequest>,
  defaultZone: string,
  nowMs: number,
): Preview {
  const timezone = request.timezone ?? defaultZone;
  const schedule = new Schedule(request.schedule, timezone, request.day_match);
  const runs = schedule.upcoming(request.from ?? nowMs, request.count).map((atMs) => isoTime(atMs));
  return { description: schedule.describe(), timezone, runs };
}
