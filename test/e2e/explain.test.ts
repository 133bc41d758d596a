import { describe, expect, it } from 'vitest';
import { startAssistant } from '../modules/assistant/start.ts';
import { failedWith, pulse, pulseJson } from '../support/command.ts';
import { startPulse } from '../support/daemon.ts';
import { job, makeHome } from '../support/home.ts';

describe('jobs why', () => {
  it('explains a catch-up, a skip, a trip and a lost message, and a daemon that is down', async () => {
    const first = await startPulse({
      config: [
        job('late', { schedule: '0 9 * * *', command: 'echo hi', output: 'ntfy' }),
        job('strict', { schedule: '0 9 * * *', command: ':', missed: 'skip' }),
        job('broken', { command: 'echo no luck >&2; exit 3' }),
        job('off', { command: ':', enabled: false }),
      ].join(''),
    });
    const daemon = await first.restart('2026-06-03T12:00:00Z');
    for (let count = 0; count < 3; count++) await daemon.runJob('broken');
    await daemon.post('/api/jobs/strict/pause');
    await expect
      .poll(
        async () =>
          (await daemon.notifications()).find(({ title }) => title === 'late')?.deliveries[0].status,
      )
      .toBe('failed');
    const why = async (name) => (await pulse(daemon.home, 'jobs', 'why', name)).stdout;

    expect(await why('late')).toMatch(
      /ran at 2026-06-03 12:00:00, to catch up.*could not be sent by ntfy.*skipped 2 times.*Pulse was not running.*runs next at 2026-06-04 09:00:00/s,
    );
    expect(await why('strict')).toMatch(/never run.*skipped 3 times.*pulse jobs resume strict/s);
    expect(await why('broken')).toMatch(/run by hand.*code 3: no luck.*pulse jobs reset broken/s);

    await daemon.stop();
    expect(await why('late')).toMatch(/to catch up.*Pulse is not running.*pulse start/s);
    expect(await why('off')).toContain('enabled = false');
    expect(await pulse(daemon.home, 'jobs', 'why', 'lat')).toMatchObject(failedWith('"late"'));
  });
});

describe('jobs simulate', () => {
  const home = (...jobs) => makeHome({ config: `timezone = "Europe/Berlin"\n${jobs.join('')}` });
  const timesOf = ({ days }, name) =>
    days.flatMap(({ jobs }) => jobs.find((entry) => entry.name === name)?.times ?? []);
  const NIGHTLY = job('nightly', { schedule: '30 2 * * *', command: ':' });

  it.each([
    ['2027-03-27', 60, 23, ['2027-03-27T01:30', '2027-03-28T01:00', '2027-03-29T00:30']],
    ['2027-10-30', -60, 25, ['2027-10-30T00:30', '2027-10-31T00:30', '2027-11-01T01:30']],
  ])('follows the clock change after %s', async (from, minutes, hours, times) => {
    const hourly = job('hourly', { schedule: '0 * * * *', command: ':' });
    const simulation = await pulseJson(
      home(NIGHTLY, hourly),
      'jobs',
      'simulate',
      '--days',
      '3',
      '--from',
      from,
    );

    expect(timesOf(simulation, 'nightly')).toEqual(times.map((time) => `${time}:00.000Z`));
    expect(simulation.days[1].jobs.find(({ name }) => name === 'hourly').count).toBe(hours);
    expect(simulation).toMatchObject({
      runs: 75,
      clock_changes: [{ minutes, at: expect.stringContaining('T01:00:00') }],
    });
  });

  it('includes reminders and the cost of tasks, and says when it cannot', async () => {
    const { pulse: daemon } = await startAssistant();
    const simulate = () => pulseJson(daemon.home, 'jobs', 'simulate', '--from', '2027-01-05');
    const add = async (schedule, action) =>
      expect(
        (await daemon.post('/assistant/tasks', { description: 'A task', schedule, action })).status,
      ).toBe(201);
    const before = await simulate();

    await add(
      { type: 'recurring', cron: '0 9 * * *', until: '2027-01-07T12:00' },
      { type: 'notify', message: 'Stretch' },
    );
    expect(await simulate()).toMatchObject({
      runs: before.runs + 3,
      max_cost_usd: before.max_cost_usd,
      has_module_jobs: true,
    });

    await add({ type: 'once', at: '2027-01-06T10:00' }, { type: 'prompt', prompt: 'Plan my day' });
    expect(await simulate()).toMatchObject({ runs: before.runs + 4, max_cost_usd: before.max_cost_usd + 5 });

    expect((await pulse(home(), 'jobs', 'simulate')).stdout).toContain('Left out: reminders');
  });

  it('gives the most that the prompts can cost, retries and the daily cap included', async () => {
    const asking = home(
      job('brief', { schedule: '0 7 * * *', type: 'agent', prompt: 'Hi', budget_usd: 0.25, retries: 1 }),
      job('busy', { schedule: '* * * * * mon', type: 'agent', prompt: 'Hi' }),
      job('own', { schedule: '0 7 * * *', type: 'claude', prompt: 'Hi' }),
      job('off', { schedule: '0 7 * * *', type: 'agent', prompt: 'Hi', enabled: false }),
    );
    asking.write('../bin/claude', '', 0o755);

    expect(await pulseJson(asking, 'jobs', 'simulate', '--from', '2027-01-05')).toMatchObject({
      runs: 14 + 86_400,
      max_cost_usd: 6 * 0.5 + 5,
      uncapped: ['own'],
      not_running: [{ name: 'off', status: 'disabled' }],
    });
    expect(await pulse(asking, 'jobs', 'simulate', '--days', '9999')).toMatchObject(failedWith('366'));
  });
});
