import { describe, expect, it } from 'vitest';
import { failedWith, pulse, pulseJson, run, runDaemon, spawnPulse } from '../support/command.ts';
import { startPulse } from '../support/daemon.ts';
import { call, fakeAnthropic, gate, say } from '../support/fake-anthropic.ts';
import { fakeNtfy } from '../support/fake-ntfy.ts';
import { job, makeHome, PULSE } from '../support/home.ts';
import { describeWithPackage } from '../support/system-package.ts';

describe('with no daemon', () => {
  it('init makes a home that validates and lints clean, and changes nothing the second time', async () => {
    const home = makeHome({ config: null });

    expect((await pulseJson(home, 'init')).created).toContain(home.path('USER/Books.md'));
    expect((await pulseJson(home, 'init')).created).toEqual([]);
    expect(await pulse(home, 'config', 'validate')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('is valid'),
    });
    expect(await pulse(home, 'user', 'lint')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^0 problems/),
    });
    expect((await pulse(home, 'token')).stdout).toBe(`${home.read('state/token')}\n`);
  });

  it('config validate lists jobs and warnings, fails on a bad job, and starts nothing', async () => {
    const home = makeHome({
      config: `prot = 1\n${job('good', { command: 'touch ran' })}${job('bad', { schedule: '0 9 * *', command: 'true' })}`,
    });
    const { code, stdout } = await pulse(home, 'config', 'validate', '--json');

    expect(JSON.parse(stdout)).toMatchObject({
      jobs: [
        { name: 'good', status: 'ok', problem: null },
        { name: 'bad', status: 'invalid', problem: expect.stringContaining('five fields') },
      ],
      warnings: [expect.stringContaining('Did you mean "port"?')],
    });
    expect([code, home.has('state'), home.has('ran')]).toEqual([1, false, false]);
  });

  it('config validate and doctor warn of a channel that does not exist, and do not fail', async () => {
    const home = makeHome({
      config: `port = 0\n[voice]\nenabled = false\n${job('typo', {
        command: ':',
        output: ['Log', 'ntyf', 'voice'],
        ack_within_ms: 1000,
        escalate_to: 'emial',
      })}`,
    });
    const { code, stdout } = await pulse(home, 'config', 'validate', '--json');
    const { warnings } = JSON.parse(stdout);

    expect([code, warnings]).toEqual([
      0,
      [
        expect.stringMatching(/^Job "typo": output: .*"ntyf".*Did you mean "ntfy"\?/),
        expect.stringMatching(/^Job "typo": output: .*"voice".*under \[voice\]/),
        expect.stringMatching(/^Job "typo": escalate_to: .*Did you mean "email"\?/),
      ],
    ]);
    const { findings } = await pulseJson(home, 'doctor');
    expect(findings).toContainEqual(expect.objectContaining({ level: 'warn', message: warnings[0] }));
  });

  it('config validate knows the same channels as a running Pulse', async () => {
    const daemon = await startPulse({ config: job('it', { command: ':', output: 'pigeon' }) });
    const { body } = await daemon.post('/api/notifications', { message: 'Hi', channels: ['pigeon'] });
    const { warnings } = await pulseJson(daemon.home, 'config', 'validate');

    expect(warnings).toEqual([`Job "it": output: ${body.error.message}`]);
  });

  it('config validate names the line of a syntax error', async () => {
    expect(await pulse(makeHome({ config: '\n\nport = = 1' }), 'config', 'validate')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('line 3'),
    });
  });

  it('user lint fails on a breach', async () => {
    const home = makeHome({ files: { 'USER/my notes.md': 'Text' } });
    expect(await pulse(home, 'user', 'lint')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/my notes.md\n.*MyNotes/),
    });
  });

  it("jobs preview takes a schedule or a job's name", async () => {
    const home = makeHome({
      config: job('wake', { schedule: '0 7 * * mon', timezone: 'Asia/Tokyo', command: 'true' }),
    });
    const from = ['--from', '2030-01-01T00:00:00Z', '--count', '1'];

    expect((await pulseJson(home, 'jobs', 'preview', '@daily', ...from)).runs).toEqual([
      '2030-01-02T00:00:00.000Z',
    ]);
    expect((await pulse(home, 'jobs', 'preview', 'wake', ...from)).stdout).toContain(
      'Mon 2030-01-07 07:00:00',
    );
  });

  it.each([['status'], ['jobs', 'list'], ['notify', 'hi'], ['ask', 'hi'], ['user', 'search', 'hi']])(
    '%s says how to start it',
    async (...args) => {
      expect(await pulse(makeHome(), ...args)).toMatchObject(failedWith(/not running.*pulse run/));
    },
  );
});

describe('with the daemon', () => {
  it('runs a job on the real clock and delivers its output, and announces an edit', async () => {
    const ntfy = await fakeNtfy();
    const home = makeHome({
      config:
        ntfy.config +
        job('tick', { schedule: '* * * * * *', command: 'echo on time', output: ['ntfy', 'log'] }),
    });
    const socket = await (await runDaemon(home)).socket();

    await expect.poll(() => ntfy.messages[0]).toMatchObject({ title: 'tick', message: 'on time' });
    home.write('USER/Podcasts.md', '# Podcasts\nabout beekeeping');

    await expect
      .poll(() => socket.ofType('user.file.updated'))
      .toContainEqual(expect.objectContaining({ path: 'Podcasts.md' }));
    expect((await pulse(home, 'user', 'search', 'beekeeping')).stdout).toMatch(
      /Podcasts.md.*\n.*about beekeeping/,
    );
    expect((await pulse(home, 'logs')).stdout).toMatch(/info +\[notify\] tick: on time/);
  });

  it('lists, runs and controls jobs', async () => {
    const home = makeHome({
      config:
        job('a b/c', { command: 'printf "hello \\033[2Jworld"' }) +
        job('bad', { command: 'echo oops >&2; exit 2' }),
    });
    await runDaemon(home);

    expect(await pulse(home, 'jobs', 'run', 'a b/c')).toMatchObject({ code: 0, stdout: 'hello world\n' });
    expect(await pulse(home, 'jobs', 'run', 'bad')).toMatchObject(failedWith('code 2: oops'));
    expect((await pulse(home, 'jobs', 'list')).stdout).toMatch(
      /^NAME +SCHEDULE +STATUS.*\na b\/c +0 0 1 1 \* +ok .*\nbad .* failing/,
    );
    expect((await pulse(home, 'jobs', 'history', 'bad')).stdout).toMatch(/manual +error .*oops/);
    expect((await pulse(home, 'status')).stdout).toMatch(/Pulse is ok.*cron +ok +0 +2 jobs, 1 failing/s);

    for (const [action, status] of [
      ['pause', 'paused'],
      ['resume', 'failing'],
      ['reset', 'ok'],
    ]) {
      expect((await pulseJson(home, 'jobs', action, 'bad')).status).toBe(status);
    }
    expect((await pulseJson(home, 'jobs', 'run', 'none')).error.code).toBe('not_found');
  });

  it('notifies from standard input, follows the log, and fails when a channel does', async () => {
    const home = makeHome();
    await runDaemon(home);
    const following = spawnPulse(home, ['logs', '--follow', '--json']);

    expect(await spawnPulse(home, ['notify', '--title', 'Piped'], 'from a pipe\n').exited).toMatchObject({
      code: 0,
      stdout: 'log: sent\n',
    });
    await expect.poll(() => following.stdout).toContain('"msg":"from a pipe"');
    expect(await pulse(home, 'notify', 'hi', '--channel', 'ntfy')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('NTFY_TOPIC'),
    });
  });

  it('snoozes and acknowledges a message from the command line', async () => {
    const home = makeHome();
    await runDaemon(home);
    const { id, escalate_at } = await pulseJson(
      home,
      'notify',
      'Pills',
      '--ack-within',
      '15m',
      '--escalate-to',
      'log',
    );

    expect(escalate_at).not.toBeNull();
    expect((await pulse(home, 'notifications', 'snooze', id, '2h')).stdout).toMatch(/^It is snoozed until/);
    expect((await pulse(home, 'notifications', 'ack', id)).code).toBe(0);
    expect((await pulse(home, 'notifications', 'list')).stdout).toMatch(/log sent +acknowledged +Pills/);
  });

  it('creates, lists and revokes tokens', async () => {
    const home = makeHome();
    const daemon = await runDaemon(home);

    const token = (await pulse(home, 'token', 'create', 'bot', '--scope', 'read,notify')).stdout.trim();
    expect((await daemon.get('/api/jobs', { token })).status).toBe(200);
    expect((await pulse(home, 'token', 'list')).stdout).toMatch(/bot +read, notify/);

    await pulse(home, 'token', 'revoke', 'bot');
    expect((await daemon.get('/api/jobs', { token })).status).toBe(401);
  });

  it('streams an answer that the agent found in USER', async () => {
    const finish = gate();
    const fromResult = ({ messages }) => ({
      content: [say(/\*\*(.*)\*\*.*★10/.exec(messages.at(-1).content[0].content)[1])],
      until: finish,
    });
    const model = await fakeAnthropic([call('Grep', { pattern: '★' })], fromResult);
    const home = makeHome({
      config: model.config,
      files: { 'USER/Books.md': '- **Emma** · ★7\n- **Middlemarch** · ★10\n' },
    });
    await runDaemon(home);

    const asking = spawnPulse(home, ['ask', 'which books did I rate highest?']);
    await expect.poll(() => asking.stdout).toBe('Middlemarch');
    finish.open();

    expect(await asking.exited).toMatchObject({
      code: 0,
      stdout: 'Middlemarch\n',
      stderr: expect.stringContaining('Grep'),
    });
  });

  it('interrupts the turn on Ctrl-C, and explains a daemon that dies', async () => {
    const model = await fakeAnthropic();
    model.fallback = { content: [say('Slowly')], until: gate() };
    const home = makeHome({ config: model.config });
    const daemon = await runDaemon(home);
    const [interrupted, orphaned] = [spawnPulse(home, ['ask', 'hi']), spawnPulse(home, ['ask', 'hi'])];
    await expect.poll(() => interrupted.stdout + orphaned.stdout).toBe('SlowlySlowly');

    expect(await interrupted.kill('SIGINT')).toMatchObject(failedWith('interrupted'));
    await daemon.kill('SIGKILL');
    expect(await orphaned.exited).toMatchObject(failedWith('stopped before the answer'));
  });
});

describeWithPackage('with curl', { debianPackage: 'curl', program: 'curl' }, (curl) => {
  it.each([[[]], [['--http2']]])('takes a body sent by curl -d %j, at localhost', async (flags) => {
    const home = makeHome();
    const { port, token } = await runDaemon(home);
    const args = [
      '-sS',
      '-m',
      '20',
      ...flags,
      '-H',
      `Authorization: Bearer ${token}`,
      '-d',
      '{"message":"hi"}',
      `http://localhost:${port}/api/notifications`,
    ];

    expect(JSON.parse((await run(curl, args, { env: home.env })).stdout)).toEqual({ id: expect.any(String) });
  });
});

describeWithPackage('on a terminal', { debianPackage: 'bsdutils', program: 'script' }, (script) => {
  it.runIf(process.platform === 'linux')('prints in colour, unless NO_COLOR is set', async () => {
    const home = makeHome({ config: job('a', { command: 'true' }) });
    const args = [
      '-qec',
      `"${process.execPath}" "${PULSE}" config validate --home "${home.dir}"`,
      '/dev/null',
    ];

    expect((await run(script, args, { env: home.env })).stdout).toContain('\x1b[32mok');
    expect((await run(script, args, { env: { ...home.env, NO_COLOR: '1' } })).stdout).not.toContain('\x1b');
  });
});
