import { describe, expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { job } from '../../support/home.ts';
import { startWithJob } from './start.ts';

describe('invalid jobs', () => {
  it('each carry their cause, and spoil nothing else', async () => {
    const command = 'echo fine';
    const cases = [
      ['short', { schedule: '0 9 * *', command }, /five fields/],
      ['zero', { schedule: '*/0 * * * *', command }, /stepping/],
      ['february', { schedule: '0 0 31 2 *', command }, /never comes/],
      ['good', { command: 'echo second' }, /Duplicate name/],
      ['empty', {}, /command is missing/],
      ['mute', { type: 'agent' }, /prompt is missing/],
      ['lost', { command, timezone: 'Mars/Olympus' }, /not a time zone/],
      ['typo', { command, type: 'scirpt' }, /Did you mean "script"/],
      ['hasty', { command, timeout_ms: -1 }, /timeout_ms/],
    ];
    const pulse = await startPulse({
      config: job('good', { command }) + cases.map(([name, settings]) => job(name, settings)).join(''),
    });

    const [good, ...invalid] = (await pulse.read('/api/jobs')).jobs;
    expect(invalid).toMatchObject(
      cases.map(([name, , cause]) => ({
        name,
        status: 'invalid',
        problem: expect.stringMatching(cause),
        next_run_at: null,
      })),
    );
    expect([good.status, (await pulse.runJob('good')).output, (await pulse.health()).status]).toEqual([
      'ok',
      'fine',
      'ok',
    ]);
    expect((await pulse.post('/api/jobs/short/run')).status).toBe(409);
    expect((await pulse.post('/api/jobs/god/run')).body.error.message).toContain('Did you mean "good"?');
  });

  it('warns when both day fields are set', async () => {
    const pulse = await startWithJob({ schedule: '0 0 13 * 5', command: 'true' });
    expect((await pulse.health()).subsystems.config.warnings).toEqual([expect.stringContaining('day_match')]);
  });
});

it("marks the original's assistant jobs as replaced, unless their scripts are there", async () => {
  const config = ['tasks', 'diary']
    .map((part) =>
      job(`assistant-${part}`, { schedule: '* * * * *', command: `bun run Assistant/checks/${part}.ts` }),
    )
    .join('');
  const pulse = await startPulse({ config, files: { 'Assistant/checks/diary.ts': '' } });
  await pulse.clock.advance(60_000);
  expect(await pulse.job('assistant-tasks')).toMatchObject({
    status: 'replaced',
    last_run: null,
    next_run_at: null,
  });
  expect((await pulse.job('assistant-diary')).last_run).not.toBeNull();
});

it('says what has replaced a job that is run by hand', async () => {
  const pulse = await startPulse({
    config: job('assistant-diary', { command: 'bun run Assistant/checks/diary.ts' }),
  });

  expect((await pulse.post('/api/jobs/assistant-diary/run')).body.error).toEqual({
    code: 'job_invalid',
    message: expect.stringContaining('the built-in assistant replaces it'),
  });
});
