import { describe, expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { job } from '../../support/home.ts';

describe('/api/menubar', () => {
  it('is green, yellow while the scheduler is stale, and red after three failures', async () => {
    const pulse = await startPulse({ config: job('broken', { schedule: '0 7 * * *', command: 'exit 1' }) });
    const menubar = () => pulse.read('/api/menubar');
    await pulse.runJob('broken');
    expect(await menubar()).toMatchObject({
      light: 'green',
      today_usd: 0,
      waiting_approvals: 0,
      jobs: [{ name: 'broken', schedule: 'At 07:00, every day', status: 'failing', last_result: 'error' }],
    });

    pulse.clock.jumpTo('2026-06-01T08:03:00Z');
    expect(await menubar()).toMatchObject({ light: 'yellow', label: 'Stale', uptime_seconds: 150 });
    await pulse.clock.advance(5000);
    expect((await menubar()).light).toBe('green');

    await pulse.runJob('broken');
    await pulse.runJob('broken');
    expect(await menubar()).toMatchObject({ light: 'red', label: '1 job failing' });
    await pulse.post('/api/jobs/broken/pause');
    expect((await menubar()).light).toBe('green');
  });

  it('is not green while a module or a job cannot run', async () => {
    const pulse = await startPulse({
      config: `[agent]\nmax_turns = "many"\n${job('typo', { schedule: 'daily', command: ':' })}`,
    });

    expect(await pulse.read('/api/menubar')).toMatchObject({
      light: 'yellow',
      reasons: [expect.stringContaining('max_turns'), 'The job "typo" is invalid.'],
    });
  });
});
