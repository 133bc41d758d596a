import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { create, extract } from 'tar';
import { expect, it } from 'vitest';
import { failedWith, pulse, pulseJson, runDaemon } from '../support/command.ts';
import { startPulse } from '../support/daemon.ts';
import { damage } from '../support/damage.ts';
import { filesIn } from '../support/files-in.ts';
import { makeHome, scratchFolder } from '../support/home.ts';

const CONFIG = '[notifications.ntfy]\ntoken = "hush-in-the-config"\n';
const FILES = {
  '.env': 'API_KEY=hush-in-env',
  'USER/Credentials/bank.md': 'hush-in-user',
  'USER/Notes/Café ☕.md': 'first',
};

function unpack(file) {
  const cwd = scratchFolder();
  extract({ file, cwd, sync: true });
  return cwd;
}

const messages = async (daemon) =>
  (await daemon.read('/api/notifications?limit=1000')).notifications.map(({ message }) => message);

it('makes a consistent archive while Pulse writes, which restores elsewhere with all that was acknowledged', async () => {
  const home = makeHome({ config: CONFIG, files: FILES });
  home.write('scripts/mine.sh', 'echo mine', 0o750);
  const daemon = await runDaemon(home);
  let count = 0;
  const send = () => daemon.post('/api/notifications', { message: String(count++) });
  await send();

  let made;
  const making = pulseJson(home, 'backup', '--secrets').then((result) => (made = result));
  while (!made && count < 500) await send();
  await making;

  const elsewhere = makeHome({ config: null });
  expect(await pulseJson(elsewhere, 'restore', made.file)).toMatchObject({ secrets: true, kept_in: null });
  const stored = await messages(await startPulse({ home: elsewhere }));
  expect(stored.length).toBeGreaterThan(0);
  expect(stored.toReversed()).toEqual(stored.map((_, index) => String(index)));
  for (const path of [...Object.keys(FILES), 'PULSE.toml', 'state/token'])
    expect(elsewhere.read(path)).toBe(home.read(path));
  expect([made.file, elsewhere.path('scripts/mine.sh')].map((path) => statSync(path).mode & 0o777)).toEqual([
    0o600, 0o750,
  ]);
});

it('leaves secrets out, and restores around them, keeping what it replaces', async () => {
  const home = makeHome({ config: CONFIG, files: FILES });
  symlinkSync(home.path('.env'), home.path('USER/Link.md'));
  const daemon = await runDaemon(home);
  await daemon.post('/api/notifications', { message: 'before' });
  const { file, left_out } = await pulseJson(home, 'backup');
  await daemon.post('/api/notifications', { message: 'after' });

  const archived = Object.values(filesIn(unpack(file)));
  expect(archived).toContain('first');
  expect(archived.join()).not.toMatch(new RegExp(`hush|${daemon.token}`));
  expect(left_out).toContainEqual({ path: home.path('USER/Link.md'), reason: 'link or special file' });
  expect(await pulse(home, 'restore', file)).toMatchObject(failedWith('pulse stop'));

  await daemon.kill('SIGKILL');
  home.write('USER/Notes/Café ☕.md', 'second');
  home.write('USER/New.md', 'new');
  const { kept_in } = await pulseJson(home, 'restore', file);

  expect(['USER/Notes/Café ☕.md', 'USER/New.md', 'PULSE.toml', '.env'].map(home.read)).toEqual([
    'first',
    'new',
    CONFIG,
    FILES['.env'],
  ]);
  expect(readFileSync(join(kept_in, 'USER/Notes/Café ☕.md'), 'utf8')).toBe('second');
  expect(await messages(await startPulse({ home }))).toEqual(['before']);

  const earlier = Object.fromEntries(
    ['pulse.db', 'pulse.db-wal'].map((name) => [`state/${name}`, readFileSync(join(kept_in, name))]),
  );
  expect(await messages(await startPulse({ files: earlier }))).toEqual(['after', 'before']);
});

it('refuses an archive that is not whole and sound, having changed nothing', async () => {
  const { home, stop } = await startPulse({ files: { 'USER/A.md': 'archived' } });
  await stop();
  const { file } = await pulseJson(home, 'backup');
  home.write('USER/A.md', 'current');

  const altered = (alter) => {
    const cwd = unpack(file);
    alter(cwd);
    const copy = join(scratchFolder(), 'altered.tar.gz');
    create({ file: copy, cwd, sync: true, gzip: true }, readdirSync(cwd));
    return copy;
  };
  const editManifest = (from, to) => (cwd) =>
    writeFileSync(
      join(cwd, 'manifest.json'),
      readFileSync(join(cwd, 'manifest.json'), 'utf8').replace(from, to),
    );
  home.write('../cut.tar.gz', readFileSync(file).subarray(0, statSync(file).size / 2));

  const cases = [
    [home.path('../cut.tar.gz'), /cannot be restored/],
    [home.path('USER/A.md'), /cannot be restored/],
    [altered((cwd) => writeFileSync(join(cwd, 'USER/A.md'), 'flipped')), /USER\/A.md does not match/],
    [altered((cwd) => symlinkSync(cwd, join(cwd, 'USER/out'))), /holds "USER\/out"/],
    [altered(editManifest('"USER/A.md"', '"USER/../../A.md"')), /outside the home/],
    [altered(editManifest('"format": 1', '"format": 2')), /newer Pulse/],
  ];
  for (const [archive, cause] of cases) {
    expect(await pulse(home, 'restore', archive)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(cause),
    });
  }
  expect((await pulse(home, 'restore', '--check', file)).stdout).toContain('is sound');
  expect([
    home.read('USER/A.md'),
    readdirSync(home.path('state')).filter((name) => /replaced|staging/.test(name)),
  ]).toEqual(['current', []]);
});

it('follows user_dir, and never overwrites an archive', async () => {
  const config = 'user_dir = "~/notes"';
  const home = makeHome({ config, files: { '../notes/A.md': 'moved' } });
  const file = join(home.root, 'mine.tar.gz');
  await pulse(home, 'backup', file);
  expect(await pulse(home, 'backup', file)).toMatchObject(failedWith('exists'));

  const elsewhere = makeHome({ config: null });
  mkdirSync(elsewhere.dir);
  await pulse(elsewhere, 'restore', file);
  expect(elsewhere.read('../notes/A.md')).toBe('moved');
});

it('backs up no damaged database, which doctor finds and repair sets aside', async () => {
  const { home, clock, stop } = await startPulse({ config: 'port = 0' });
  await clock.advance(60_000);
  await stop();
  damage(home.path('state/pulse.db'), 'runs');

  expect(await pulse(home, 'backup')).toMatchObject(failedWith('pulse repair'));
  expect((await pulse(home, 'doctor')).stdout).toMatch(/error +database .* is damaged.*\n.*pulse repair/);
  expect((await pulse(home, 'repair')).stdout).toContain('went on from the snapshot');
  expect(await pulseJson(home, 'repair')).toMatchObject({ repaired: false });
});

it("restores into another home's USER folder only when told to", async () => {
  const home = makeHome({ config: 'user_dir = "~/Diary"', files: { '../Diary/A.md': 'old' } });
  const { file } = await pulseJson(home, 'backup');
  const [diary, trial] = [join(home.root, 'Diary'), { ...home, dir: join(home.root, 'trial') }];
  home.write('../Diary/A.md', 'new');

  expect((await pulse(trial, 'restore', '--check', file)).stdout).toContain(`USER would go to ${diary}`);
  expect(await pulse(trial, 'restore', file)).toMatchObject(
    failedWith(/Diary, which holds files.*--overwrite-user/),
  );
  expect([home.read('../Diary/A.md'), home.has('../trial/PULSE.toml')]).toEqual(['new', false]);

  for (const [target, ...flags] of [[home], [trial, '--overwrite-user']]) {
    home.write('../Diary/A.md', 'new');
    expect((await pulse(target, 'restore', file, ...flags)).stdout).toContain(`USER is in ${diary}`);
    expect(home.read('../Diary/A.md')).toBe('old');
  }
});
