import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { findProgram } from '../../daemon/children.ts';
import { pulse as runCommand, runDaemon } from '../support/command.ts';
import { startPulse } from '../support/daemon.ts';
import { fakeAnthropic } from '../support/fake-anthropic.ts';
import { fakeBotApi, OWNER } from '../support/fake-bot-api.ts';
import { fakeNtfy } from '../support/fake-ntfy.ts';
import { job, makeHome } from '../support/home.ts';
import { notify } from '../support/outbox.ts';
import { probeModule } from '../support/probe.ts';
import { describeWithPackage } from '../support/system-package.ts';

const everythingIn = (home) => ['', ...readdirSync(home.dir, { recursive: true })].map(home.path);

const contentsOf = (home) =>
  everythingIn(home).map((path) => [path, statSync(path).isFile() && readFileSync(path, 'base64')]);

/** Takes away the right to write. Returns a way to give it back. */
function protect(paths) {
  const change = (newMode) => {
    for (const path of paths) {
      const stats = statSync(path, { throwIfNoEntry: false });
      if (stats) chmodSync(path, newMode(stats.mode));
    }
  };
  const undo = () => change((mode) => mode | 0o200);
  change((mode) => mode & ~0o222);
  onTestFinished(undo);
  return undo;
}

async function usedHome() {
  const pulse = await startPulse({ config: job('pay', { schedule: '* * * * * *', command: ':' }) });
  await notify(pulse, { message: 'From before' });
  await pulse.stop();
  return pulse.home;
}

describeWithPackage('a read-only home', { debianPackage: 'bubblewrap', program: 'bwrap' }, (bwrap) => {
  /** Without its capabilities, root is bound by a file's mode as anyone is. */
  const confined = (home, ...mounts) => ({
    ...home,
    launcher: [
      bwrap,
      '--unshare-user',
      '--cap-drop',
      'ALL',
      '--die-with-parent',
      '--dev-bind',
      '/',
      '/',
      ...mounts,
    ],
  });
  const mounted = (home) => confined(home, '--ro-bind', home.dir, home.dir);
  const protectedAt = (pathsOf) => (home) => {
    protect(pathsOf(home));
    return confined(home);
  };

  it.each([
    ['a read-only mount', usedHome, mounted, 'home/state is read-only (EROFS)'],
    ['a read-only mount at the first start', makeHome, mounted, 'home is read-only (EROFS)'],
    [
      'a home with no right to write',
      usedHome,
      protectedAt(everythingIn),
      'home/state is read-only (EACCES)',
    ],
    [
      'a database with no right to write',
      usedHome,
      protectedAt((home) => [home.path('state/pulse.db')]),
      'home/state/pulse.db is read-only (EACCES)',
    ],
  ])('does not start on %s, names the cause and changes nothing', async (_, prepare, restrict, cause) => {
    const home = await prepare();
    const before = contentsOf(home);

    const { code, stderr } = await runCommand(restrict(home), 'run', '--port', '0');

    expect([code, stderr]).toEqual([
      1,
      `pulse: ${home.root}/${cause}, and Pulse does nothing that it cannot record. Make it writable, or choose another --home.\n`,
    ]);
    expect(contentsOf(home)).toEqual(before);
  });

  it('says so while it runs, refuses what it cannot store, and carries on with the rest', async () => {
    const ntfy = await fakeNtfy();
    const home = makeHome({
      config: ntfy.config + job('greet', { command: 'echo hello', output: 'ntfy' }),
      files: { 'USER/Books.md': '# Books\n\nEmma' },
    });
    const pulse = await runDaemon(confined(home));
    const save = () => pulse.call('PUT', '/api/user/files/New.md', { content: '# New' });
    const reasons = () => expect.poll(async () => (await pulse.health()).reasons);

    const allowWrites = protect(everythingIn(home));

    const refused = await save();
    expect([refused.status, refused.body.error.code]).toEqual([507, 'storage_read_only']);
    await reasons().toEqual([expect.stringMatching(/^storage: .*state is read-only \(EACCES\)/)]);
    // The database was open already, so what needs only that still works.
    expect((await pulse.runJob('greet')).status).toBe('ok');
    await expect.poll(() => ntfy.messages).toMatchObject([{ message: 'hello' }]);
    expect((await pulse.read('/api/user/search?q=emma')).results).toMatchObject([{ path: 'Books.md' }]);

    allowWrites();

    await reasons().toEqual([]);
    expect((await save()).status).toBe(201);
  });

  it('does not call it a full disk when open files fail too, as after a remount, and stops cleanly', async () => {
    const home = makeHome();
    const pulse = await runDaemon(confined(home));
    const stored = await notify(pulse, { message: 'Stored' });
    const { pid } = await pulse.health();

    const allowWrites = protect(everythingIn(home));
    execFileSync(findProgram('prlimit', process.env.PATH), [`--pid=${pid}`, '--fsize=0:']);

    expect((await pulse.post('/api/notifications', { message: 'Refused' })).status).toBe(507);
    await expect
      .poll(async () => (await pulse.health()).subsystems.storage.problem)
      .toMatch(/state is read-only/);
    expect((await pulse.notifications()).map(({ id }) => id)).toEqual([stored]);
    process.kill(pid, 'SIGTERM');
    expect((await pulse.process.exited).code).toBe(0);

    allowWrites();
    expect((await (await startPulse({ home })).notifications()).map(({ id }) => id)).toEqual([stored]);
  });
});

describe('a database that takes no writes for a while', () => {
  const FAULTS = {
    'read-only': ['PRAGMA query_only = ON', 'PRAGMA query_only = OFF'],
    // A trigger stands in for the disk, since a file that may not grow still takes small writes.
    full: [
      `CREATE TEMP TRIGGER no_runs BEFORE INSERT ON runs BEGIN INSERT INTO room_probe VALUES (zeroblob(2e6)); END;
       CREATE TEMP TRIGGER no_chat BEFORE INSERT ON chat_messages BEGIN INSERT INTO room_probe VALUES (zeroblob(2e6)); END;
       PRAGMA max_page_count = 1`,
      'DROP TRIGGER no_runs; DROP TRIGGER no_chat; PRAGMA max_page_count = 1000000',
    ],
  };

  it.each(Object.keys(FAULTS))(
    'runs and pays for nothing while it is %s, and then catches up',
    async (fault) => {
      const [ntfy, bot, model] = [await fakeNtfy(), await fakeBotApi(), await fakeAnthropic()];
      const pay = job('pay', { schedule: '1 8 * * *', command: 'echo paid >> ledger' });
      const probe = probeModule();
      const pulse = await startPulse({
        config: `${ntfy.config}${model.config}${bot.config}allowed_users = [${OWNER}]\n${pay}`,
        files: { 'USER/Books.md': '# Books\n\nEmma' },
        modules: [probe],
      });
      const whileTimePasses = (read) =>
        expect.poll(async () => {
          await pulse.clock.advance(1000);
          return read();
        });
      await expect.poll(bot.isPolled).toBe(true);
      const [begin, end] = FAULTS[fault];

      probe.context.db.connection.exec(begin);
      bot.say('Are you there?');
      await pulse.clock.advanceTo('2026-06-01T08:01:00Z');

      await whileTimePasses(async () => (await pulse.health()).subsystems).toMatchObject({
        storage: { problem: expect.stringContaining(fault) },
        cron: { status: 'restarting' },
        telegram: { status: 'degraded' },
        'user-index': { status: 'ok' },
      });
      expect((await pulse.read('/api/user/search?q=emma')).results).toHaveLength(1);
      expect([pulse.home.read('ledger'), model.requests, bot.updates.length]).toEqual(['', [], 1]);

      probe.context.db.connection.exec(end);

      await whileTimePasses(async () => (await pulse.health()).reasons).toEqual([]);
      await expect.poll(bot.shown).toContain('Done.');
      await expect.poll(() => pulse.home.read('ledger')).toBe('paid\n');
      await expect.poll(() => ntfy.messages).toMatchObject([{ title: `The disk was ${fault}` }]);
      expect(model.requests).toHaveLength(1);
    },
  );
});
