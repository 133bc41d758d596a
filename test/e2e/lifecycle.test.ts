import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import Database from 'better-sqlite3';
import { describe, expect, it, onTestFinished } from 'vitest';
import { failedWith, pulse, runDaemon } from '../support/command.ts';
import { call, fakeAnthropic, gate, say } from '../support/fake-anthropic.ts';
import { fakeNtfy } from '../support/fake-ntfy.ts';
import { isAlive, job, makeHome } from '../support/home.ts';

/** A job whose shell and grandchild both ignore SIGTERM. */
const STUBBORN = job('stubborn', { command: 'trap "" TERM; sleep 300 & echo $$ $! > pids; wait' });

async function startStubbornJob(daemon, home) {
  await daemon.post('/api/jobs/stubborn/run');
  await expect.poll(() => home.read('pids')).toMatch(/\d+ \d+\n/);
  return home.read('pids').split(' ').map(Number);
}

describe('starting', () => {
  it('works on an empty home, and says where it listens and what to try', async () => {
    const home = makeHome({ config: null });
    const daemon = await runDaemon(home);

    expect(daemon.process.stdout).toMatch(/state\/bin\/pulse jobs list/);
    expect(await daemon.health()).toMatchObject({ status: 'ok', pid: Number(home.read('state/pulse.pid')) });
  });

  it('refuses a second instance, and disturbs nothing', async () => {
    const home = makeHome({ config: STUBBORN });
    const daemon = await runDaemon(home);
    const pids = await startStubbornJob(daemon, home);

    const second = await pulse(home, 'run', '--port', '0');

    expect([second.code, second.stderr]).toEqual([
      1,
      expect.stringContaining(`already running on ${home.dir} (pid ${daemon.process.child.pid}`),
    ]);
    expect([pids.every(isAlive), (await daemon.runs('stubborn'))[0].status]).toEqual([true, 'running']);
    expect((await pulse(home, 'status')).code).toBe(0);
  });

  it('explains a port that is taken, having created nothing', async () => {
    const { port } = await runDaemon(makeHome());
    const home = makeHome({ env: { PULSE_PORT: String(port) } });

    expect(await pulse(home, 'run')).toMatchObject(failedWith(/already in use.*--port/));
    expect([home.has('state/pulse.db'), home.has('USER')]).toEqual([false, false]);
  });

  it('refuses a newer database, untouched', async () => {
    const home = makeHome();
    await (await runDaemon(home)).kill('SIGTERM');
    new Database(home.path('state/pulse.db')).exec('PRAGMA user_version = 9999').close();
    const before = readFileSync(home.path('state/pulse.db'));

    expect(await pulse(home, 'run', '--port', '0')).toMatchObject(failedWith('newer Pulse'));
    expect(readFileSync(home.path('state/pulse.db')).equals(before)).toBe(true);
  });
});

describe('SIGTERM', () => {
  it('exits cleanly, leaves no child, and records what it interrupted', async () => {
    const model = await fakeAnthropic({ content: [say('So far')], until: gate() });
    const home = makeHome({ config: model.config + STUBBORN });
    const daemon = await runDaemon(home);
    const pids = await startStubbornJob(daemon, home);
    const socket = await daemon.socket();
    await daemon.stream('GET', '/api/events');
    const asking = daemon.ask('Hi');
    await expect.poll(() => socket.ofType('agent.text')).not.toEqual([]);

    // The daemon ends itself with code 1 if stopping takes 4.5 s.
    expect(await daemon.kill('SIGTERM')).toMatchObject({ code: 0, stderr: '' });

    expect([pids.some(isAlive), home.has('state/pulse.pid')]).toEqual([false, false]);
    expect(await asking).toMatchObject({ status: 'interrupted', text: 'So far' });
    expect(await (await runDaemon(home)).runs('stubborn')).toMatchObject([
      { status: 'interrupted', reason: 'Pulse was stopped.' },
    ]);
  });
});

describe('kill -9', () => {
  it('marks the run as interrupted and ends its surviving children, but no stranger', async () => {
    const home = makeHome({ config: STUBBORN });
    const crashed = await runDaemon(home);
    const pids = await startStubbornJob(crashed, home);
    await crashed.kill('SIGKILL');
    expect(pids.every(isAlive)).toBe(true);

    // A recorded pid that has since been given to another process.
    const stranger = spawn('sleep', ['300'], { detached: true, env: home.env });
    onTestFinished(() => void stranger.kill());
    new Database(home.path('state/pulse.db'))
      .exec(`INSERT INTO children VALUES ('old', ${stranger.pid}, 'earlier')`)
      .close();

    const daemon = await runDaemon(home);

    expect(await daemon.runs('stubborn')).toMatchObject([
      { status: 'interrupted', reason: expect.stringContaining('crashed') },
    ]);
    await expect.poll(() => pids.some(isAlive)).toBe(false);
    expect(isAlive(stranger.pid)).toBe(true);
  });

  it('accounts for every slot exactly once', async () => {
    const home = makeHome({ config: job('tick', { schedule: '* * * * * *', command: 'echo x >> ran' }) });
    const linesRun = () => home.read('ran').length / 2;
    for (let crash = 0; crash < 4; crash++) {
      const daemon = await runDaemon(home);
      const before = linesRun();
      await expect.poll(linesRun).toBeGreaterThan(before);
      await daemon.kill('SIGKILL');
    }

    const daemon = await runDaemon(home);
    await daemon.post('/api/jobs/tick/pause');
    const runs = (await daemon.runs('tick')).reverse();
    const seconds = runs.flatMap(({ scheduled_at, count }) =>
      Array.from({ length: count }, (_, index) => Date.parse(scheduled_at) / 1000 + index),
    );

    expect(seconds).toEqual(seconds.map((_, index) => seconds[0] + index));
    expect(linesRun()).toBeLessThanOrEqual(runs.filter(({ status }) => status !== 'skipped').length);
  });

  it('loses no acknowledged notification', async () => {
    const ntfy = await fakeNtfy();
    ntfy.failures.push('hang');
    const home = makeHome({ config: ntfy.config });
    const crashed = await runDaemon(home);
    for (const message of ['one', 'two']) await crashed.post('/api/notifications', { message });
    await expect.poll(() => ntfy.requests).toBe(1);
    await crashed.kill('SIGKILL');

    await runDaemon(home);

    await expect.poll(ntfy.shown).toEqual(['one', 'two']);
  });

  it('leaves a conversation usable when it comes during a tool call, and counts a call that it cut off', async () => {
    const hangingTool = `import * as z from '${import.meta.resolve('zod/mini')}';
    export default { name: 'hang', needs: ['agent'], start(context) {
      const tool = { name: 'Hang', description: 'Waits', isReadOnly: true, run: () => new Promise(() => {}) };
      context.whenAvailable('agent', (agent) => agent.registerTool({ ...tool, input: z.object({}) }));
    } }`;
    const model = await fakeAnthropic([call('Hang', {})], { content: [say('Half')], until: gate() });
    const home = makeHome({
      config: `${model.config}[[module]]\npath = "hang.mjs"`,
      files: { 'hang.mjs': hangingTool },
    });
    const crashed = await runDaemon(home);
    const socket = await crashed.socket();
    socket.send('agent.ask', { text: 'One', conversation: 'in a tool' });
    await expect.poll(() => socket.ofType('agent.tool')).toHaveLength(1);
    socket.send('agent.ask', { text: 'Two', conversation: 'in a call' });
    await expect.poll(() => model.requests).toHaveLength(2);
    await crashed.kill('SIGKILL');

    const daemon = await runDaemon(home);

    expect((await daemon.read('/api/spend')).today_usd).toBeGreaterThan(0.16);
    for (const conversation of ['in a call', 'in a tool']) {
      const { status, conversation_id } = await daemon.ask('Again', { conversation });
      expect(status).toBe('success');
      expect((await daemon.read(`/api/agent/conversations/${conversation_id}`)).turns[0].status).toBe(
        'interrupted',
      );
    }
    expect(model.results()).toMatchObject([{ is_error: true, content: expect.stringContaining('cut off') }]);
  });
});
