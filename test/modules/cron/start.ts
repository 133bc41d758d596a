import { expect } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { job } from '../../support/home.ts';

// The clock starts at 2026-06-01T08:00:30Z.
export const hourly = (settings) => job('tick', { schedule: '0 * * * *', command: 'echo ran', ...settings });

/** The history, oldest first, once nothing is running. */
export async function history(pulse, name = 'tick') {
  await expect
    .poll(async () => (await pulse.runs(name)).map(({ status }) => status))
    .not.toContain('running');
  return (await pulse.runs(name)).reverse().map(({ scheduled_at, trigger, status, reason, count }) => {
    const time = scheduled_at?.slice(11, 16);
    return status === 'skipped' ? `${time} skipped ×${count} ${reason}` : `${time} ${trigger} ${status}`;
  });
}

/** Wakes the machine at a time, and lets the scheduler's timer come round. */
export async function wakeAt(pulse, time) {
  pulse.clock.jumpTo(time);
  await pulse.clock.advance(5000);
}

/** A daemon with one job, called `it`. */
export const startWithJob = (settings, options = {}) =>
  startPulse({ ...options, config: (options.config ?? '') + job('it', settings) });
