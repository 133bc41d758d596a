import { spawn } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { failedWith, pulse, pulseJson, run } from '../support/command.ts';
import { isAlive, PULSE } from '../support/home.ts';
import { serve } from '../support/server.ts';
import { AWKWARD_NAME, fakeServiceManager, serviceHome } from '../support/service.ts';
import { describeWithPackage } from '../support/system-package.ts';

const SECRET = 'sk-ant-api03-from-the-shell';

async function printed(kind) {
  const home = serviceHome({ name: `${AWKWARD_NAME} "q" \\`, env: { ANTHROPIC_API_KEY: SECRET } });
  const { stdout } = await pulse(home, 'install', '--print', kind);
  const file = join(home.root, kind === 'systemd' ? 'printed.service' : 'printed.plist');
  writeFileSync(file, stdout);

  expect(stdout).not.toContain(SECRET);
  expect([home.has('state'), home.has('../.config'), home.has('../Library')]).toEqual([false, false, false]);
  return { home, file };
}

describeWithPackage('the unit', { debianPackage: 'systemd', program: 'systemd-analyze' }, (analyze) => {
  it('passes verification, and systemd reads its paths as they are', async () => {
    const { home, file } = await printed('systemd');
    const verify = (env) => run(analyze, ['verify', '--recursive-errors=no', file], { env });

    expect(await verify({})).toEqual({ stdout: '', stderr: '' });
    const { stdout: dump } = await verify({ SYSTEMD_LOG_LEVEL: 'debug' });
    expect(dump).toContain(`StandardErrorFileToAppend: ${home.path('state/pulse-stderr.log')}`);
    expect(dump).toContain(`Environment: PATH=${home.bin}:`);
    expect(dump).toMatch(/Restart: on-failure/);
  });
});

describeWithPackage('the plist', { debianPackage: 'python3', program: 'python3' }, (python) => {
  it('parses, to the same paths', async () => {
    const { home, file } = await printed('launchd');
    const script = 'import json, plistlib, sys; print(json.dumps(plistlib.load(open(sys.argv[1], "rb"))))';

    expect(JSON.parse((await run(python, ['-c', script, file])).stdout)).toMatchObject({
      ProgramArguments: [expect.stringMatching(/^\/.*node$/), PULSE, 'run', '--home', home.dir],
      EnvironmentVariables: { PATH: expect.stringContaining(`${home.root}/.local/bin`) },
      KeepAlive: { SuccessfulExit: false },
      ThrottleInterval: 30,
      RunAtLoad: true,
      StandardOutPath: home.path('state/pulse-stdout.log'),
    });
  });
});

describe.each(['systemd', 'launchd'])('under %s', (kind) => {
  it('installs over a background process, restarts, stops and uninstalls', async () => {
    const home = serviceHome({ name: AWKWARD_NAME, env: { NTFY_TOPIC: 'only-in-this-shell' } });
    const manager = fakeServiceManager(home, kind, { linger: 'no' });
    const background = await pulseJson(home, 'start');

    const { pid, file, notes } = await pulseJson(home, 'install');
    expect([isAlive(background.pid), pid, home.has('manage.sh')]).toEqual([false, manager().pid, true]);
    expect(notes.join()).toMatch(kind === 'systemd' ? /enable-linger.*NTFY_TOPIC/ : /^[^,]*NTFY_TOPIC/);
    expect((await pulse(home, 'status')).stdout).toMatch(
      new RegExp(`Its ${kind} service, .*, is (active|running)`),
    );

    const restarted = await pulseJson(home, 'restart');
    expect([isAlive(pid), restarted.pid]).toEqual([false, manager().pid]);

    expect(await pulseJson(home, 'stop')).toEqual({ stopped: true });
    expect(await pulse(home, 'status')).toMatchObject(failedWith(/is (inactive|not loaded)/));

    const serviceFindings = async () =>
      (await pulseJson(home, 'doctor')).findings.filter(({ area }) => area === 'service');
    expect((await serviceFindings())[0]).toMatchObject({ level: 'ok' });
    writeFileSync(file, readFileSync(file, 'utf8').replace(/(["|>])\/[^"<]*\/node\b/, '$1/gone/node'));
    expect((await serviceFindings())[0]).toMatchObject({
      level: 'error',
      message: expect.stringContaining('/gone/node, which is gone'),
      fix: expect.stringContaining('pulse install'),
    });

    expect(await pulseJson(home, 'uninstall')).toEqual({ removed: file, stopped: false });
    expect([existsSync(file), home.has('state/pulse.db'), Boolean(manager().isEnabled)]).toEqual([
      false,
      true,
      false,
    ]);
  });
});

describe('a start that fails', () => {
  it.each(['start', 'install'])('is explained by %s', async (command) => {
    const { port } = new URL(await serve((_, response) => response.end()));
    const home = serviceHome({ env: { PULSE_PORT: port } });
    fakeServiceManager(home, 'systemd');

    expect(await pulse(home, command)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(`did not start. Cannot listen on port ${port}.*already in use`),
    });
  });
});

describe('with no service manager', () => {
  it('installs nothing, and says what works instead', async () => {
    const home = serviceHome();
    fakeServiceManager(home, 'systemd', { isDown: true });

    expect(await pulse(home, 'install')).toMatchObject(failedWith('pulse start'));
    expect(home.has('../.config')).toBe(false);
  });

  it('runs detached through manage.sh, and is not restarted onto a broken config', async () => {
    const home = serviceHome({ name: AWKWARD_NAME });
    await pulse(home, 'init');
    const manage = (verb) => run(home.path('manage.sh'), [verb], { env: home.env });

    await manage('start');
    const pid = home.pid();
    expect(await pulseJson(home, 'start')).toMatchObject({ started: false, pid });

    home.write('PULSE.toml', 'port = ');
    expect(await pulse(home, 'restart')).toMatchObject(failedWith('line 1'));
    expect(isAlive(pid)).toBe(true);

    expect((await manage('stop')).stdout).toBe('Pulse has stopped.\n');
    await expect.poll(() => isAlive(pid)).toBe(false);
  });

  it('empties an output file that is past 1 MiB at a start', async () => {
    const full = 'x'.repeat(1024 * 1024);
    const home = serviceHome({
      files: { 'logs/pulse-stdout.log': `${full}x`, 'logs/pulse-stderr.log': full },
    });

    await pulseJson(home, 'start');

    const isKept = (name) => home.read(`logs/pulse-${name}.log`).startsWith(full);
    expect(['stdout', 'stderr'].map(isKept)).toEqual([false, true]);
  });

  it('keeps a manage.sh that is there', async () => {
    const home = serviceHome({ files: { 'manage.sh': 'mine' } });
    expect((await pulse(home, 'init')).code).toBe(0);
    expect(home.read('manage.sh')).toBe('mine');
  });

  it('never signals the process that a stale pid file names', async () => {
    const home = serviceHome();
    const { pid } = await pulseJson(home, 'start');
    process.kill(pid, 'SIGKILL');
    await expect.poll(() => isAlive(pid)).toBe(false);

    const stranger = spawn('sleep', ['300']);
    onTestFinished(() => void stranger.kill());
    home.write('state/pulse.pid', String(stranger.pid));
    home.write(
      'state/address.json',
      home.read('state/address.json').replace(`:${pid},`, `:${stranger.pid},`),
    );

    expect(await pulseJson(home, 'stop')).toEqual({ stopped: false });
    expect(await pulseJson(home, 'restart')).toMatchObject({ started: true });
    expect(await pulseJson(home, 'uninstall')).toEqual({ removed: null, stopped: true });
    expect(isAlive(stranger.pid)).toBe(true);
  });
});
