import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { apiClient } from '../support/api.ts';
import { pulse, pulseJson, run, runDaemon } from '../support/command.ts';
import { isAlive, job, makeHome } from '../support/home.ts';
import { installCopy } from '../support/installed-copy.ts';
import { AWKWARD_NAME, fakeServiceManager, serviceHome } from '../support/service.ts';

const clientOf = (home) =>
  apiClient(JSON.parse(home.read('state/address.json')).port, home.read('state/token'));

/** Waits until a daemon other than this one answers. */
async function successorOf(home, pid) {
  await expect
    .poll(async () => (await clientOf(home).health()).pid, { timeout: 40_000, interval: 100 })
    .not.toBe(pid);
  expect(isAlive(pid)).toBe(false);
  return clientOf(home);
}

it.each([
  ['systemd', 'restart'],
  ['launchd', 'install'],
  [undefined, 'restart'],
])('under %s, a job that runs `pulse %s` finishes, and Pulse comes back', async (kind, command) => {
  const home = serviceHome({ config: job('it', { command: `pulse ${command} && echo finished` }) });
  if (kind) fakeServiceManager(home, kind);
  const { pid } = await pulseJson(home, kind ? 'install' : 'start');

  await clientOf(home).runJob('it');

  const [ran] = await (await successorOf(home, pid)).runs('it');
  expect(ran).toMatchObject({
    status: 'ok',
    output: expect.stringMatching(/restarts when this job.*finished$/s),
  });
});

it('finishes a slow delivery before it restarts, and so does not repeat it', async () => {
  const posts = [];
  const ntfy = createServer((request, response) => {
    if (request.method === 'POST') posts.push(response);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => ntfy.close().closeAllConnections());
  await once(ntfy, 'listening');
  const channel = `[notifications.ntfy]\nserver = "http://127.0.0.1:${ntfy.address().port}"\ntopic = "news"\n`;
  const home = serviceHome({ config: channel + job('it', { command: 'pulse restart', output: 'ntfy' }) });
  const { pid } = await pulseJson(home, 'start');
  const before = clientOf(home);

  await before.runJob('it');
  await expect.poll(() => posts.length).toBe(1);
  // By then it has looked several times for a moment to restart.
  const { uptime: since } = await before.health();
  await expect
    .poll(async () => (await before.health()).uptime, { timeout: 20_000 })
    .toBeGreaterThan(since + 2);
  expect((await before.health()).pid).toBe(pid);
  posts[0].end('{"id":"sent"}');

  await successorOf(home, pid);
  expect(posts).toHaveLength(1);
});

describe('an upgrade under the running daemon', () => {
  it('is followed by a restart, once the running job has finished', async () => {
    const command = 'touch begun; until [ -e go ]; do sleep 0.05; done; echo whole';
    const home = serviceHome({ config: job('slow', { command }) });
    const copy = installCopy(home);
    const { pid } = await pulseJson(home, 'start');
    const before = clientOf(home);
    await before.post('/api/jobs/slow/run');
    await expect.poll(() => home.has('begun')).toBe(true);

    copy.install();
    expect((await before.health()).reasons).toEqual([
      expect.stringMatching(/were replaced.*as soon as it is idle/),
    ]);
    home.write('go', '');

    const after = await successorOf(home, pid);
    expect(await after.runs('slow')).toMatchObject([{ status: 'ok', output: 'whole' }]);
    expect((await after.health()).status).toBe('ok');
  });

  it('leaves a daemon in a terminal working, and saying that it must be restarted', async () => {
    const home = makeHome({ config: job('disk', { command: 'pulse check disk' }) });
    const copy = installCopy(home);
    const daemon = await runDaemon(home);

    copy.remove();

    expect((await daemon.health()).reasons).toEqual([expect.stringContaining('Restart it')]);
    // None of the code for reminders has been loaded yet.
    const task = await daemon.post('/assistant/tasks', {
      description: 'Tea',
      schedule: { at: '2099-01-01T00:00:00Z' },
    });
    expect(task.status, task.text).toBeLessThan(300);
    expect(await daemon.runJob('disk')).toMatchObject({
      is_transient: true,
      reason: expect.stringContaining('being replaced'),
    });
    await expect.poll(daemon.notifications).toMatchObject([{ title: 'Pulse needs a restart' }]);
  });
});

describe.each(['systemd', 'launchd'])('under %s', (kind) => {
  it('the service starts without logs/, and a restart mends a definition that would not', async () => {
    const home = serviceHome({ name: AWKWARD_NAME });
    fakeServiceManager(home, kind);
    const { file } = await pulseJson(home, 'install');
    const definition = readFileSync(file, 'utf8');
    const broken = definition
      .replaceAll('/state/pulse-', '/logs/pulse-')
      .replace(/(["|>])\/[^"<]*\/node\b/, '$1/gone/node');
    writeFileSync(file, broken);

    expect((await pulse(home, 'restart')).code).toBe(0);
    expect(readFileSync(file, 'utf8')).toBe(definition);

    await pulse(home, 'stop');
    rmSync(home.path('logs'), { recursive: true });
    const atLogin = {
      systemd: ['systemctl', '--user', 'restart', file.split('/').at(-1)],
      launchd: ['launchctl', 'bootstrap', `gui/${process.getuid()}`, file],
    };
    const [program, ...args] = atLogin[kind];
    await run(join(home.bin, program), args, { env: home.env });
    await expect.poll(() => home.read('logs/pulse.log')).toContain('Pulse started');

    rmSync(home.path('logs'), { recursive: true });
    await pulse(home, 'stop');
    expect(home.read('logs/pulse.log')).toContain('Pulse is stopping');
  });
});
