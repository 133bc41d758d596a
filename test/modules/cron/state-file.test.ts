import { describe, expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { job } from '../../support/home.ts';
import { history, hourly } from './start.ts';

describe("the original's state.json", () => {
  const stateFile = (pulse) => JSON.parse(pulse.home.read('state/state.json') || '{}');

  it("starts a job's clock at its lastRun, once", async () => {
    const jobs = {
      tick: { lastRun: Date.parse('2026-06-01T05:00:02Z'), lastResult: 'error', consecutiveFailures: 5 },
      odd: { lastRun: null },
    };
    const original = JSON.stringify({ version: 1, startedAt: 1, jobs });
    const first = await startPulse({ config: hourly(), files: { 'state/state.json': original } });
    expect(await history(first)).toEqual(['06:00 skipped ×2 daemon down', '08:00 catch-up ok']);

    await first.stop();
    first.home.write('state/state.json', original);
    expect(await history(await first.restart())).toHaveLength(2);
  });

  it.each(['', '{"jobs": {"tick"', '[]'])('keeps a copy of %j and carries on', async (content) => {
    const pulse = await startPulse({ config: hourly(), files: { 'state/state.json': content } });

    await expect.poll(() => pulse.home.read('state/state.json')).toContain('"version": 1');
    expect([
      pulse.home.has('state/state.json.original'),
      pulse.home.read('state/state.json.original'),
    ]).toEqual([true, content]);
    expect([await history(pulse), (await pulse.health()).status]).toEqual([[], 'ok']);
  });

  it('holds what the menu bar requires, and is written again within a minute', async () => {
    const pulse = await startPulse({ config: hourly() + job('never-ran', { command: 'true' }) });
    const startedAt = pulse.clock.now();
    await pulse.runJob('tick');
    const expected = {
      version: 1,
      startedAt,
      jobs: { tick: { lastRun: startedAt, lastResult: 'ok', consecutiveFailures: 0 } },
    };
    await expect.poll(() => stateFile(pulse)).toEqual(expected);

    pulse.home.write('state/state.json', '{}');
    await pulse.clock.advance(59_000);
    await expect.poll(() => stateFile(pulse)).toEqual(expected);
  });
});
