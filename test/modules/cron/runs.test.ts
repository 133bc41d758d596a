import { describe, expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { API_KEY } from '../../support/fake-anthropic.ts';
import { fakeNtfy } from '../../support/fake-ntfy.ts';
import { isAlive, job } from '../../support/home.ts';
import { startWithJob } from './start.ts';

async function pidIn(pulse, file) {
  await expect.poll(() => pulse.home.read(file)).toMatch(/^\d+\n/);
  return Number(pulse.home.read(file));
}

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
