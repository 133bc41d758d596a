import { readdirSync, readFileSync, statSync, truncateSync } from 'node:fs';
import Database from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { MINUTE_MS } from '../../daemon/clock.ts';
import { startPulse } from '../support/daemon.ts';
import { damage } from '../support/damage.ts';
import { fakeNtfy } from '../support/fake-ntfy.ts';
import { job } from '../support/home.ts';

const listed = (home, folder) => (home.has(folder) ? readdirSync(home.path(folder)).sort() : []);
const snapshots = (home) => listed(home, 'state/snapshots');
const notify = (pulse, message) => pulse.post('/api/notifications', { message, channels: ['log'] });
const messages = async (pulse) => (await pulse.notifications()).map(({ message }) => message);

/** Starts again at a time, and waits for the pass that takes the day's snapshot. */
async function nextDay(pulse, day) {
  const next = await pulse.restart(`${day}T08:00:00Z`);
  await next.clock.advance(MINUTE_MS);
  return next;
}

describe('snapshots', () => {
  it('are taken once a day, privately, and rotate', async () => {
    let pulse = await startPulse({ config: '[upkeep]\nkeep_snapshots = 2' });
    for (const day of ['2026-06-02', '2026-06-03', '2026-06-04', '2026-06-04'])
      pulse = await nextDay(pulse, day);

    expect(snapshots(pulse.home)).toEqual(['20260603T080100Z-daily.db', '20260604T080100Z-daily.db']);
    expect(statSync(pulse.home.path('state/snapshots/20260604T080100Z-daily.db')).mode & 0o777).toBe(0o600);
  });

  it.each([
    ['a built-in module', (migrations) => ({ entry: { migrations } })],
    ["a user's module", (migrations) => ({ migrations })],
  ])('are taken before a migration of %s', async (_, declare) => {
    const withNotes = (...scripts) => [{ name: 'notes', start() {}, ...declare(scripts) }];
    const create = "CREATE TABLE notes (text); INSERT INTO notes VALUES ('precious')";
    const { home, clock, stop } = await startPulse({ modules: withNotes(create) });
    await stop();

    clock.jumpTo('2026-07-01T00:00:00Z');
    await startPulse({ home, clock, modules: withNotes(create, 'DROP TABLE notes') });

    const name = snapshots(home).at(-1);
    expect(name).toMatch(/^20260701T000000Z-before-/);
    const snapshot = new Database(home.path(`state/snapshots/${name}`));
    expect(snapshot.prepare('SELECT * FROM notes').all()).toEqual([{ text: 'precious' }]);
    snapshot.close();
  });
});

describe('a damaged database', () => {
  async function stoppedWithSnapshot(config = '') {
    const pulse = await startPulse({ config });
    await notify(pulse, 'before the snapshot');
    await pulse.clock.advance(MINUTE_MS);
    await notify(pulse, 'after the snapshot');
    await pulse.stop();
    return pulse;
  }

  it.each([
    ['its header', (path) => damage(path)],
    ['a table that the host reads', (path) => damage(path, 'event_marks')],
    ['a table that a module reads', (path) => damage(path, 'jobs')],
    ['its being emptied', (path) => truncateSync(path)],
  ])('is set aside at the start for %s, and the user is told once', async (_, spoil) => {
    const ntfy = await fakeNtfy();
    const first = await stoppedWithSnapshot(ntfy.config);
    const { home } = first;
    spoil(home.path('state/pulse.db'));
    const { ino } = statSync(home.path('state/pulse.db'));

    const second = await first.restart();

    await expect
      .poll(() => ntfy.messages[0]?.message)
      .toMatch(/was damaged.*snapshot of 2026-06-01T08:01:30/);
    const [folder] = listed(home, 'state/damaged');
    expect(statSync(home.path(`state/damaged/${folder}/pulse.db`)).ino).toBe(ino);
    expect((await second.health()).reasons).toEqual([expect.stringContaining(folder)]);

    const third = await second.restart('2026-06-03T00:00:00Z');
    expect(await messages(third)).toEqual([expect.stringContaining('was damaged'), 'before the snapshot']);
    expect((await third.health()).status).toBe('ok');
  });

  it('is replaced while Pulse runs, on the same port, when a request meets the damage', async () => {
    const first = await stoppedWithSnapshot();
    damage(first.home.path('state/pulse.db'), 'browser_sessions');
    const pulse = await first.restart();

    expect((await pulse.call('DELETE', '/api/sessions')).body.error.message).toContain('last snapshot');

    await expect
      .poll(() => messages(pulse).catch(() => []))
      .toEqual([expect.stringContaining('was damaged'), 'before the snapshot']);
  });

  it('never becomes a snapshot, and a damaged snapshot is passed over', async () => {
    const second = await nextDay(await stoppedWithSnapshot(), '2026-06-02');
    const { home } = second;
    await second.stop();
    const taken = snapshots(home);
    damage(home.path(`state/snapshots/${taken[1]}`), 'runs');
    damage(home.path('state/pulse.db'), 'room_probe');

    const third = await nextDay(second, '2026-06-03');

    await expect
      .poll(() => messages(third).catch(() => []))
      .toEqual([expect.stringContaining('snapshot of 2026-06-01'), 'before the snapshot']);
    expect(snapshots(home)).toEqual(taken);
  });

  it('does not run again what ran after the snapshot', async () => {
    const first = await startPulse({
      config: job('pay', { schedule: '5 8 * * *', command: 'echo paid >> ledger' }),
    });
    await first.clock.advanceTo('2026-06-01T08:05:00Z');
    await expect.poll(async () => (await first.runs('pay'))[0]?.status).toBe('quiet');
    await first.stop();
    damage(first.home.path('state/pulse.db'));

    const second = await first.restart('2026-06-01T09:00:00Z');

    expect([await second.runs('pay'), first.home.read('ledger')]).toEqual([[], 'paid\n']);
  });

  it('is kept byte for byte when there is no snapshot, and Pulse begins a new one', async () => {
    const text = 'not a database '.repeat(100);
    const pulse = await startPulse({ files: { 'state/pulse.db': text } });

    await expect.poll(() => messages(pulse)).toEqual([expect.stringContaining('no sound snapshot')]);
    const [folder] = listed(pulse.home, 'state/damaged');
    expect(readFileSync(pulse.home.path(`state/damaged/${folder}/pulse.db`), 'utf8')).toBe(text);
  });
});

describe('a full disk', () => {
  async function startWithLimit(config) {
    let db;
    const start = (context) => {
      db = context.db;
    };
    const pulse = await startPulse({ config, modules: [{ name: 'disk', start }] });
    // SQLite takes any smaller number as the size that the file has now.
    return { ...pulse, limitPages: (count) => db.connection.pragma(`max_page_count = ${count}`) };
  }

  it('refuses what it cannot store, says so in health, and recovers when there is room', async () => {
    const pulse = await startWithLimit('');
    pulse.limitPages(1);

    const refused = await notify(pulse, 'x'.repeat(200_000));
    expect([refused.status, refused.body.error]).toEqual([
      507,
      { code: 'storage_full', message: expect.stringContaining('Free some space') },
    ]);
    await pulse.clock.advance(10_000);
    expect((await pulse.health()).reasons).toEqual([
      expect.stringMatching(/^storage: The disk has been full/),
    ]);

    pulse.limitPages(1e6);
    await pulse.clock.advance(10_000);

    expect((await pulse.health()).status).toBe('ok');
    expect((await notify(pulse, 'stored')).status).toBe(202);
    expect(await messages(pulse)).toEqual(['stored', expect.stringContaining('The disk was full from')]);
  });

  it('does not report a run whose result it could not store, and goes on scheduling', async () => {
    const big = job('big', { command: 'head -c 500000 /dev/zero | tr "\\0" x' });
    const pulse = await startWithLimit(big + job('tick', { schedule: '* * * * *', command: ':' }));
    pulse.limitPages(1);

    expect((await pulse.post('/api/jobs/big/run?wait=true')).body.error.code).toBe('storage_full');
    await expect.poll(() => pulse.clock.isWaiting(500)).toBe(true);
    pulse.limitPages(1e6);
    await pulse.clock.advance(500);
    await expect.poll(async () => (await pulse.health()).subsystems.cron.status).toBe('ok');
    await pulse.clock.advanceTo('2026-06-01T08:01:00Z');

    expect(await pulse.runs('big')).toMatchObject([
      { status: 'interrupted', reason: expect.stringContaining('could not be stored') },
    ]);
    await expect.poll(() => pulse.runs('tick')).toMatchObject([{ status: 'quiet' }]);
  });
});
