import { describe, expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { API_KEY, fakeAnthropic, gate, say } from '../../support/fake-anthropic.ts';
import { fakeNtfy } from '../../support/fake-ntfy.ts';
import { isAlive, job } from '../../support/home.ts';

const startWithJob = (settings, options = {}) =>
  startPulse({ ...options, config: (options.config ?? '') + job('it', settings) });

async function pidIn(pulse, file) {
  await expect.poll(() => pulse.home.read(file)).toMatch(/^\d+\n/);
  return Number(pulse.home.read(file));
}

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

describe('script jobs', () => {
  it('run in bash, in the home, with the pulse command at hand', async () => {
    const pulse = await startWithJob({
      command: '[[ -n $BASH ]] && pwd && pulse notify "from $PULSE_JOB" --channel log',
    });

    expect((await pulse.runJob('it')).output).toBe(`${pulse.home.dir}\nlog: sent`);
    expect((await pulse.notifications()).map(({ message }) => message)).toContain('from it');
  });

  it("get neither the owner's token nor, unless they ask for it, the API key", async () => {
    const token = 'the-owners-own-token';
    const config = `${job('asks', { command: 'echo $ANTHROPIC_API_KEY' })}env = { ANTHROPIC_API_KEY = "\${ANTHROPIC_API_KEY}" }\n`;
    const files = { 'state/token': token, '.env': `ANTHROPIC_API_KEY=${API_KEY}\nOTHER=visible` };
    const pulse = await startWithJob(
      { command: 'env' },
      { config, files, env: { ANY_NAME: `Bearer ${token}` } },
    );

    const { output } = await pulse.runJob('it');
    expect(output).toContain('OTHER=visible');
    expect(output).not.toMatch(new RegExp(`${token}|${API_KEY}`));
    expect((await pulse.runJob('asks')).output).toBe(API_KEY);
  });

  it('fail with the exit code and the end of stderr, and send nothing', async () => {
    const pulse = await startWithJob({ command: 'echo partial; echo "no such disk" >&2; exit 7' });

    expect(await pulse.runJob('it')).toMatchObject({
      status: 'error',
      exit_code: 7,
      output: 'partial',
      reason: 'Exited with code 7: no such disk',
    });
    expect(await pulse.notifications()).toEqual([]);
  });

  it('keep a mebibyte of output and count the rest', async () => {
    const pulse = await startWithJob({ command: 'head -c 3000000 /dev/zero | tr "\\0" x', output: [] });
    const run = await pulse.runJob('it');

    expect([run.status, run.output.length, run.dropped_bytes]).toEqual(['ok', 2 ** 20, 3_000_000 - 2 ** 20]);
  });

  it('are killed at 60 s with their whole group, even if it ignores SIGTERM', async () => {
    const pulse = await startWithJob({
      command: 'trap "" TERM; echo before; sleep 300 & echo $! > pid; wait',
    });
    const running = pulse.runJob('it');
    const grandchild = await pidIn(pulse, 'pid');

    await pulse.clock.advance(59_999);
    expect(isAlive(grandchild)).toBe(true);
    await pulse.clock.advance(1);

    expect(await running).toMatchObject({ status: 'timeout', output: 'before' });
    await expect.poll(() => isAlive(grandchild)).toBe(false);
  });

  it('are not held up by a grandchild that keeps the pipe open', async () => {
    const pulse = await startWithJob({ command: 'sleep 300 & echo $! > pid; echo done' });

    expect(await pulse.runJob('it')).toMatchObject({ status: 'ok', output: 'done' });
    expect(isAlive(await pidIn(pulse, 'pid'))).toBe(false);
  });

  it('can be cancelled, which is no failure', async () => {
    const pulse = await startWithJob({ command: 'echo $$ > pid; sleep 300' });
    const { status, body } = await pulse.post('/api/jobs/it/run');
    const pid = await pidIn(pulse, 'pid');

    expect((await pulse.post('/api/jobs/it/cancel')).body).toMatchObject({
      id: body.run_id,
      status: 'interrupted',
    });
    expect([status, isAlive(pid), (await pulse.job('it')).status]).toEqual([202, false, 'ok']);
  });

  it('go on through a config reload', async () => {
    const pulse = await startWithJob({
      command: 'echo $$ > pid; until [ -e go ]; do sleep 0.02; done; echo old',
    });
    const running = pulse.runJob('it');
    await pidIn(pulse, 'pid');

    await pulse.saveConfig(job('it', { command: 'echo new' }));
    pulse.home.write('go', '');

    expect([(await running).output, (await pulse.runJob('it')).output]).toEqual(['old', 'new']);
  });

  it('wait for their turn past the limit', async () => {
    const config = `[cron]\nmax_concurrent = 1\n${job('first', { command: 'echo $$ > pid; until [ -e go ]; do sleep 0.02; done' })}`;
    const pulse = await startWithJob({ command: 'echo second' }, { config });
    await pulse.post('/api/jobs/first/run');
    await pulse.post('/api/jobs/it/run');
    await pidIn(pulse, 'pid');
    expect(await pulse.runs('it')).toMatchObject([{ status: 'running', started_at: null }]);

    pulse.home.write('go', '');
    await expect.poll(() => pulse.runs('it')).toMatchObject([{ status: 'ok' }]);
  });

  it('retry with back-off, as one run', async () => {
    const pulse = await startWithJob({
      command: 'echo x >> tries; [ $(wc -l < tries) -eq 3 ] && echo lucky',
      retries: 5,
      retry_delay_ms: 700,
    });
    const running = pulse.runJob('it');

    for (const waitMs of [700, 1400]) {
      await expect.poll(() => pulse.clock.isWaiting(waitMs)).toBe(true);
      await pulse.clock.advance(waitMs);
    }

    expect(await running).toMatchObject({ status: 'ok', attempts: 3, output: 'lucky' });
    expect(await pulse.runs('it')).toHaveLength(1);
  });
});

describe('output', () => {
  it.each([
    ['', 'quiet'],
    [' NO_ACTION\n', 'quiet'],
    ['NO_URGENT', 'quiet'],
    ['NO_EVENTS', 'quiet'],
    ['HEARTBEAT_OK', 'quiet'],
    ['NO_ACTION needed', 'ok'],
  ])('%j is %s', async (text, status) => {
    const pulse = await startWithJob({ command: 'cat text' }, { files: { text } });

    expect((await pulse.runJob('it')).status).toBe(status);
    expect(await pulse.notifications()).toHaveLength(status === 'ok' ? 1 : 0);
  });

  it('goes to every channel of a list, and one that fails does not fail the job', async () => {
    const ntfy = await fakeNtfy();
    const pulse = await startWithJob(
      { command: 'echo 100%s', output: ['ntfy', 'log', 'pigeon'] },
      { config: ntfy.config },
    );

    const { status, notification_id } = await pulse.runJob('it');

    await expect
      .poll(async () => (await pulse.read(`/api/notifications/${notification_id}`)).deliveries)
      .toMatchObject([
        { status: 'sent' },
        { status: 'sent' },
        { status: 'failed', reason: expect.stringContaining('no channel "pigeon"') },
      ]);
    expect([status, (await pulse.job('it')).status]).toEqual(['ok', 'ok']);
    expect(ntfy.messages).toMatchObject([{ title: 'it', message: '100%s' }]);
    expect(pulse.home.logLines()).toContainEqual(expect.objectContaining({ title: 'it', msg: '100%s' }));
  });

  it("keeps secrets out of a job's report", async () => {
    const pulse = await startPulse({
      config: job('leak', { command: 'echo $MY_TOKEN' }),
      files: { '.env': 'MY_TOKEN=open-sesame' },
    });
    await pulse.runJob('leak');

    expect(await pulse.notifications()).toMatchObject([{ message: '[redacted]' }]);
  });

  it('waits, across a restart, for an outbox that is down', async () => {
    const before = await startWithJob(
      { command: 'echo kept' },
      { config: '[notifications]\nmax_attempts = "many"\n' },
    );
    await before.runJob('it');
    await before.stop();
    before.home.write('PULSE.toml', '');

    const pulse = await before.restart();
    await expect
      .poll(() => pulse.notifications())
      .toMatchObject([{ message: 'kept', deliveries: [{ status: 'sent' }] }]);
  });
});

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

describe('model jobs', () => {
  it.each(['bin', '.local/bin'])(
    "hand a prompt to the user's claude command in %s, without our key",
    async (folder) => {
      const env = { ANTHROPIC_API_KEY: API_KEY, ANTHROPIC_AUTH_TOKEN: 'other-token', RENAMED: API_KEY };
      const pulse = await startWithJob(
        { type: 'claude', model: 'haiku', prompt: '$(touch hacked) --help' },
        { env },
      );
      pulse.home.write(`../${folder}/claude`, '#!/bin/sh\nprintf "[%s]" "$@"; cat; env > seen', 0o755);

      const { output } = await pulse.runJob('it');

      expect(output).toBe(
        '[--print][--model][haiku][--output-format][text][--tools][][--setting-sources][][--system-prompt][]$(touch hacked) --help',
      );
      expect(pulse.home.read('seen')).not.toMatch(/ANTHROPIC|sk-ant/);
      expect(pulse.home.has('hacked')).toBe(false);
    },
  );

  it.each(['agent', 'claude'])('of type %s use the built-in agent, and are charged by name', async (type) => {
    const model = await fakeAnthropic([say('Water the plants.')], [say('NO_ACTION')]);
    const pulse = await startWithJob(
      { type, prompt: 'What matters?', model: 'haiku' },
      { config: model.config },
    );

    expect(await pulse.runJob('it')).toMatchObject({ status: 'ok', output: 'Water the plants.' });
    expect((await pulse.runJob('it')).status).toBe('quiet');
    expect(model.requests[1]).toMatchObject({
      model: 'claude-haiku-5-5',
      messages: [{ content: [{ text: 'What matters?' }] }],
    });
    expect(Object.keys((await pulse.read('/api/spend')).by_source)).toEqual(['job:it']);
  });

  it('say what to set when there is no model', async () => {
    const pulse = await startWithJob({ type: 'claude', prompt: 'Hello', retries: 3 });
    expect(await pulse.runJob('it')).toMatchObject({
      status: 'error',
      attempts: 1,
      reason: expect.stringMatching(/no `claude` command.*ANTHROPIC_API_KEY/),
    });
  });

  it('stop at their own budget, and at five minutes', async () => {
    const model = await fakeAnthropic({ content: [say('Thinking')], until: gate() });
    const config = model.config + job('poor', { type: 'agent', prompt: 'Hello', budget_usd: 0.0001 });
    const pulse = await startWithJob({ type: 'agent', prompt: 'Hello' }, { config });
    expect(await pulse.runJob('poor')).toMatchObject({
      status: 'error',
      reason: expect.stringContaining('budget_usd'),
    });

    const running = pulse.runJob('it');
    await expect.poll(() => model.requests).toHaveLength(1);
    await pulse.clock.advance(300_000);
    expect((await running).status).toBe('timeout');
  });
});

describe('history', () => {
  it('is paged, trimmed with age and kept after the job is removed', async () => {
    const pulse = await startWithJob({ command: 'head -c 5000 /dev/zero | tr "\\0" x', output: [] });
    for (let run = 0; run < 52; run++) await pulse.runJob('it');

    const first = await pulse.read('/api/jobs/it/runs?limit=51');
    const second = await pulse.read(`/api/jobs/it/runs?limit=51&cursor=${first.next_cursor}`);
    expect([first.runs.length, second.runs.length, second.next_cursor]).toEqual([51, 1, null]);

    await pulse.saveConfig('');
    await pulse.clock.advance(60_000);
    const runs = await pulse.runs('it');
    expect([runs[0].output.length, runs[51].output.length, runs[51].dropped_bytes]).toEqual([
      5000, 2000, 3000,
    ]);

    const later = await pulse.restart('2026-12-01T00:00:00Z');
    // Records age only once so long a step has stood for a day.
    for (let pass = 0; pass < 48; pass++) await later.clock.skip(30 * 60_000);
    expect((await later.get('/api/jobs/it/runs')).status).toBe(404);
  });
});
