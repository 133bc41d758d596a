import { DAY_MS, MINUTE_MS } from '../../../daemon/clock.ts';
import { describeTime, fromWallMs, toWallMs } from '../../../daemon/lib/time/wall-time.ts';
import type { Assistant } from '../assistant.ts';

/** Says when a message that is due in quiet hours will arrive. Undefined for one that is due outside them. */
export function quietHoursWarning({ context }: Assistant, dueMs: number): string | undefined {
  const { timezone } = context;
  const hours = context.use('notify')?.quietHours();
  if (!hours) return undefined;

  const [fromMs, untilMs] = [hours.from * MINUTE_MS, hours.until * MINUTE_MS];
  const wallMs = toWallMs(dueMs, timezone);
  const sinceStart = (ms: number): number => (ms - fromMs + DAY_MS) % DAY_MS;
  const leftMs = sinceStart(untilMs) - sinceStart(wallMs);
  if (leftMs <= 0) return undefined;

  const arrival = describeTime(fromWallMs(wallMs + leftMs, timezone), timezone);
  return `Quiet hours will hold it until ${arrival}. To get it on time, cancel it and set it again with --priority urgent.`;
}
