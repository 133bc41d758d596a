import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../../../daemon/clock.ts';
import { CommandError } from '../../../daemon/lib/command/client.ts';

const UNIT_MS: Record<string, number> = { s: SECOND_MS, m: MINUTE_MS, h: HOUR_MS, d: DAY_MS };

/** The milliseconds in an argument such as `15m`, if it was given. */
export function parseDuration(text: string | undefined): number | undefined {
  if (text === undefined) return undefined;

  const [, count, unit = ''] = /^(\d+(?:\.\d+)?) ?([smhd])$/.exec(text.trim().toLowerCase()) ?? [];
  const ms = Math.round(Number(count) * (UNIT_MS[unit] ?? 0));
  if (ms > 0 && Number.isSafeInteger(ms)) return ms;
  throw new CommandError(
    'invalid_request',
    `"${text}" is not a length of time. Write it as 90s, 15m, 2h or 1d.`,
  );
}
