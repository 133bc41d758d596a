import { describe, expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { job } from '../../support/home.ts';
import { history, hourly, wakeAt } from './start.ts';

describe('the breaker', () => {
  const failing = hourly({ command: '[ -e fixed ] || { echo "disk on fire" >&2; exit 3; }' });

  async function startTripped() {
    const pulse = await startPulse({ config: failing });
    for (const status of ['failing', 'failing', 'tripped']) {
      await pulse.runJob('tick');
      expect((await pulse.job('tick')).status).toBe(status);
    }
    return pulse;
  }

  it('trips after three failures, tells the user once, skips slots and tries again after six hours', async () => {
    const pulse = await startTripped();
    expect(await pulse.health()).toMatchObject({
      status: 'degraded',
      subsystems: { cron: { jobs: [{ name: 'tick', result: 'error', failures: 3 }] } },
    });
    expect((await pulse.job('tick')).next_run_at).toBe('2026-06-01T15:00:00.000Z');

    await wakeAt(pulse, '2026-06-01T14:00:00Z');
    await wakeAt(pulse, '2026-06-01T15:00:00Z');
    expect((await history(pulse)).slice(3)).toEqual(['09:00 skipped ×6 tripped', '15:00 schedule error']);
    expect((await pulse.job('tick')).status).toBe('tripped');
    expect(await pulse.notifications()).toMatchObject([
      { message: expect.stringMatching(/^(?!.*disk on fire).*exited with code 3.*pulse jobs history tick/s) },
    ]);

    pulse.home.write('fixed', '');
    await pulse.runJob('tick');
    expect([(await pulse.job('tick')).status, (await pulse.health()).status]).toEqual(['ok', 'ok']);
  });

  it.each([
    ['a restart', (pulse) => pulse.restart()],
    ['an edit', (pulse) => pulse.saveConfig(`${failing}timeout_ms = 9000`).then(() => pulse)],
    ['a reset', (pulse) => pulse.post('/api/jobs/tick/reset').then(() => pulse)],
  ])('tries again after %s', async (_, recover) => {
    const pulse = await recover(await startTripped());
    pulse.home.write('fixed', '');
    await wakeAt(pulse, '2026-06-01T09:00:00Z');

    expect((await history(pulse)).at(-1)).toBe('09:00 schedule quiet');
  });

  it('stays tripped when another job is edited', async () => {
    const pulse = await startTripped();
    await pulse.saveConfig(failing + job('other', { command: 'true' }));

    expect((await pulse.job('tick')).status).toBe('tripped');
  });
});
