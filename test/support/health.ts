import { expect } from 'vitest';

/** The subsystems that are switched on and not `ok`, with their status. */
export async function unwell(pulse) {
  const { subsystems } = await pulse.health();
  return Object.fromEntries(
    Object.entries(subsystems).flatMap(([name, { status }]) =>
      ['ok', 'disabled'].includes(status) ? [] : [[name, status]],
    ),
  );
}

/** The daemon answers, and none of its modules has failed. One may still report a problem. */
export async function expectUnharmed(pulse) {
  const { subsystems } = await pulse.health();
  const hasFailed = ([, { status, restarts }]) => restarts > 0 || status === 'restarting';
  expect(Object.entries(subsystems).filter(hasFailed)).toEqual([]);
}

export async function expectHealthy(pulse) {
  await expectUnharmed(pulse);
  const { reasons, uptime } = await pulse.health();
  expect(reasons).toEqual([]);
  expect(uptime).toBeGreaterThanOrEqual(0);
}

export const healthOf = async (pulse, name) => (await pulse.health()).subsystems[name];
