import type { Flow } from './flow-format.ts';

const DEFAULT_INTERVAL_MINUTES = 60;
const DAY_MINUTES = 24 * 60;

/** The longest step that cron can keep evenly and that divides the interval. */
function tickMinutes(interval: number): number {
  const steps = [DAY_MINUTES, 720, 480, 360, 240, 180, 120, 60, 30, 20, 15, 12, 10, 6, 5, 4, 3, 2];
  return steps.find((step) => interval % step === 0) ?? 1;
}

export function cronOf({ schedule: { cron, intervalMinutes = DEFAULT_INTERVAL_MINUTES } }: Flow): string {
  if (cron) return cron;
  const tick = tickMinutes(intervalMinutes);
  if (tick === DAY_MINUTES) return '0 0 * * *';
  return tick < 60 ? `*/${tick} * * * *` : `0 */${tick / 60} * * *`;
}

/** Cron cannot say "every 45 minutes". Such a flow ticks more often, and runs at the first tick of each interval. */
export function skipsTicks({ schedule: { intervalMinutes = DEFAULT_INTERVAL_MINUTES } }: Flow): boolean {
  return tickMinutes(intervalMinutes) !== intervalMinutes;
}

export function isDue(flow: Flow, lastRunMs: number, nowMs: number): boolean {
  const intervalMs = (flow.schedule.intervalMinutes ?? DEFAULT_INTERVAL_MINUTES) * 60_000;
  return !skipsTicks(flow) || Math.floor(nowMs / intervalMs) !== Math.floor(lastRunMs / intervalMs);
}
