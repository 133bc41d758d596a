import { expect, it } from 'vitest';
import { TestClock } from '../support/clock.ts';
import { startPulse } from '../support/daemon.ts';
import { healthOf } from '../support/health.ts';
import { job } from '../support/home.ts';

it('restarts a module whose start fails, waiting longer each time', async () => {
  let starts = 0;
  const start = () => {
    if (++starts < 4) throw new Error('not yet');
  };
  const pulse = await startPulse({ modules: [{ name: 'flaky', start }] });
  expect(await pulse.health()).toMatchObject({ status: 'degraded', reasons: ['flaky: not yet'] });

  for (const waitMs of [500, 1000, 2000]) {
    const before = starts;
    await pulse.clock.advance(waitMs - 1);
    expect(starts).toBe(before);
    await pulse.clock.advance(1);
    await expect.poll(() => starts).toBe(before + 1);
  }

  expect(await healthOf(pulse, 'flaky')).toEqual({ status: 'ok', restarts: 3 });
  expect((await pulse.health()).status).toBe('ok');
});

it('stops a module whose timer throws, answers 503 for it meanwhile, and keeps the rest going', async () => {
  const signals = [];
  let otherTimerFired = false;
  const start = ({ clock, router, signal }) => {
    signals.push(signal);
    router.post('/api/mine', async (c) => c.json({ echo: await c.req.json() }));
    if (signals.length > 1) return;
    clock.after(100, () => Promise.reject(new Error('boom')));
    clock.after(200, () => (otherTimerFired = true));
  };
  const pulse = await startPulse({ modules: [{ name: 'mine', start }] });
  const socket = await pulse.socket('?types=module.status');
  expect((await pulse.post('/api/mine', { a: 1 })).body).toEqual({ echo: { a: 1 } });
  expect((await pulse.post('/api/mine', {}, { token: null })).status).toBe(401);

  await pulse.clock.advance(300);
  expect(await pulse.post('/api/mine', {})).toMatchObject({
    status: 503,
    text: expect.stringContaining('boom'),
  });
  expect((await pulse.get('/api/jobs')).status).toBe(200);
  expect([signals[0].aborted, otherTimerFired]).toEqual([true, false]);

  await pulse.clock.advance(300);
  await expect
    .poll(() => socket.ofType('module.status').map(({ status }) => status))
    .toEqual(['restarting', 'ok']);
  expect((await pulse.post('/api/mine', {})).status).toBe(200);
});

it('gives up on a start that hangs', async () => {
  const clock = new TestClock();
  let isHanging = false;
  const start = () => new Promise(() => (isHanging = true));
  const starting = startPulse({ clock, modules: [{ name: 'stuck', start }] });
  await expect.poll(() => isHanging).toBe(true);

  await expect.poll(() => clock.isWaiting(10_000)).toBe(true);
  await clock.advance(10_000);

  expect(await healthOf(await starting, 'stuck')).toMatchObject({
    status: 'restarting',
    problem: expect.stringContaining('10 s'),
  });
});

it('answers 500 for a route that throws, hiding the detail and leaving the module up', async () => {
  const handle = () => {
    throw new Error('inner detail');
  };
  const start = ({ api }) => api.route({ method: 'GET', path: '/api/broken', summary: 'Throws', handle });
  const pulse = await startPulse({ modules: [{ name: 'mine', start }] });

  const { status, text } = await pulse.get('/api/broken');

  expect([status, text.includes('inner detail')]).toEqual([500, false]);
  expect(pulse.home.read('logs/pulse.log')).toContain('inner detail');
  expect((await healthOf(pulse, 'mine')).status).toBe('ok');
});

it('never loads a disabled module, and starts it when it is switched on', async () => {
  let loads = 0;
  const load = async () => {
    loads++;
    return { default: { name: 'optional', start() {} } };
  };
  const pulse = await startPulse({
    config: '[optional]\nenabled = false',
    modules: [{ name: 'optional', entry: { load } }],
  });
  expect([loads, (await healthOf(pulse, 'optional')).status, (await pulse.health()).status]).toEqual([
    0,
    'disabled',
    'ok',
  ]);

  await pulse.saveConfig('');

  expect([loads, (await healthOf(pulse, 'optional')).status]).toEqual([1, 'ok']);
});

it('plugs a module into a service again when that comes back', async () => {
  const start = (context) =>
    context.whenAvailable('cron', (cron) =>
      cron.registerType('shout', async ({ job }) => ({ output: job.name.toUpperCase() })),
    );
  const config = job('hello', { type: 'shout' });
  const pulse = await startPulse({ config, modules: [{ name: 'mine', needs: ['cron'], start }] });

  await pulse.saveConfig(`[cron]\nenabled = false\n${config}`);
  expect((await pulse.get('/api/jobs')).status).toBe(503);
  await pulse.saveConfig(config);

  expect((await pulse.runJob('hello')).output).toBe('HELLO');
});
