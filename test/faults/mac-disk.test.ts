import { mac, renameSync } from 'node:fs';
import Database from 'better-sqlite3';
import { expect, it, onTestFinished, vi } from 'vitest';
import { builtInModules } from '../../modules/index.ts';
import { startPulse } from '../support/daemon.ts';
import { markdown } from '../support/home.ts';

vi.mock('node:fs', async (original) =>
  (await import('../support/mac-disk.ts')).macFileSystem(await original()),
);

// SQLite chooses its binary by the platform, so it loads before the platform is faked.
new Database(':memory:').close();

async function start(files, { platform = 'darwin', maxWatches = 4096 } = {}) {
  const stub = vi.spyOn(process, 'platform', 'get').mockReturnValue(platform);
  onTestFinished(() => stub.mockRestore());
  mac.maxWatches = maxWatches;

  const pulse = await startPulse({
    files,
    entries: builtInModules.entries.filter(({ name }) => name === 'user-index'),
  });
  const user = (path) => pulse.home.path(`USER/${path}`);
  const flags = async () =>
    (await pulse.read('/api/user/files')).files.map(({ path, publish }) => `${path} ${publish}`);
  await flags();
  return {
    pulse,
    user,
    flags,
    watchCount: () => mac.started.filter((folder) => folder.startsWith(pulse.home.path('USER'))).length,
  };
}

const PUBLIC = markdown({ publish: 'public' });

it.each([
  ['both names', (from, to) => [from, to]],
  ['the old name', (from) => [from]],
  ['the new name', (_, to) => [to]],
])('keeps no entry by an old spelling when the system reports %s', async (_, reported) => {
  const { pulse, user, flags } = await start({
    'USER/trips/readme.md': PUBLIC,
    'USER/trips/Caf\u00e9.md': '',
  });
  const rename = (from, to) => {
    renameSync(user(from), user(to));
    mac.report(...reported(user(from), user(to)));
  };

  rename('trips/readme.md', 'trips/README.md');
  await expect.poll(flags).toEqual(['trips/Caf\u00e9.md public', 'trips/README.md public']);
  rename('trips/Caf\u00e9.md', 'trips/Cafe\u0301.md');
  await expect.poll(flags).toEqual(['trips/Cafe\u0301.md public', 'trips/README.md public']);
  rename('trips', 'Trips');
  await expect.poll(flags).toEqual(['Trips/Cafe\u0301.md public', 'Trips/README.md public']);

  pulse.home.write('USER/Trips/README.md', 'No flag');
  mac.report(user('Trips/README.md'));
  await expect.poll(flags).toEqual(['Trips/Cafe\u0301.md false', 'Trips/README.md false']);
  expect((await pulse.read('/api/user/files/trips/readme.md')).path).toBe('Trips/README.md');
});

const MANY_FOLDERS = Object.fromEntries([...'ABCDEFGH'].map((name) => [`USER/${name}/Note.md`, '']));

it('watches more folders than the system allows watches, and passes over those that are left out', async () => {
  const { pulse, user, flags, watchCount } = await start(MANY_FOLDERS, { maxWatches: 8 });
  const added = ['.git/A.md', 'A/Credentials/A.md', 'H/New/Deep/A.md'];

  for (const path of added) pulse.home.write(`USER/${path}`, '');
  mac.report(...added.map(user));

  await expect.poll(flags).toContain('H/New/Deep/A.md false');
  expect([(await flags()).length, watchCount(), (await pulse.health()).status]).toEqual([9, 1, 'ok']);
});

it('scans only by the clock when watches fail, says so, and recovers', async () => {
  const { pulse, flags, watchCount } = await start(MANY_FOLDERS, { platform: 'linux', maxWatches: 8 });
  const reasons = async () => (await pulse.health()).reasons.join();
  await expect.poll(reasons).toContain('cannot be watched (EMFILE)');
  const before = watchCount();

  mac.maxWatches = 4096;
  pulse.home.write('USER/A/New.md', '');
  await pulse.clock.advance(30_000);

  await expect.poll(flags).toContain('A/New.md false');
  expect([watchCount() - before, await reasons()]).toEqual([9, '']);
});
