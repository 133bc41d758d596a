import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { damage } from '../../support/damage.ts';
import { makeHome, markdown } from '../../support/home.ts';

const paths = async (pulse) => (await pulse.read('/api/user/files?limit=1000')).files.map(({ path }) => path);
const found = async (pulse, word) =>
  (await pulse.read(`/api/user/search?q=${word}`)).results.map(({ path }) => path);

async function startIndexed(options) {
  const pulse = await startPulse(options);
  await paths(pulse);
  const { events } = await pulse.socket('?types=user.file');
  const move = (from, to) => renameSync(pulse.home.path(from), pulse.home.path(to));
  return {
    pulse,
    home: pulse.home,
    move,
    changes: () => events.map(({ type, data }) => `${type.slice(10)} ${data.path}`),
  };
}

it('announces each atomic save of a file, and touches no other', async () => {
  const { pulse, home, move, changes } = await startIndexed({
    files: { 'USER/A.md': 'zero', 'USER/B.md': 'other' },
  });

  for (const [index, word] of ['first', 'second', 'third'].entries()) {
    home.write('USER/.A.md.swp', word);
    move('USER/.A.md.swp', 'USER/A.md');
    await expect.poll(changes).toHaveLength(index + 1);
    expect(await found(pulse, word)).toEqual(['A.md']);
  }

  expect(changes()).toEqual(Array(3).fill('updated A.md'));
  expect(await found(pulse, 'first')).toEqual([]);
});

it('follows a rename and a removal', async () => {
  const { pulse, home, move, changes } = await startIndexed({ files: { 'USER/A.md': 'word' } });

  move('USER/A.md', 'USER/B.md');
  await expect.poll(() => changes().sort()).toEqual(['removed A.md', 'updated B.md']);
  rmSync(home.path('USER/B.md'));

  await expect.poll(() => changes().at(-1)).toBe('removed B.md');
  expect([await paths(pulse), await found(pulse, 'word')]).toEqual([[], []]);
});

it('follows folders as they are made, renamed, replaced and removed', async () => {
  const { pulse, home, move } = await startIndexed({ files: { 'USER/Top.md': '' } });
  const becomes = (expected) => expect.poll(() => paths(pulse)).toEqual([...expected, 'Top.md']);

  home.write('USER/Old/Deep/A.md', '');
  await becomes(['Old/Deep/A.md']);
  move('USER/Old', 'USER/New');
  await becomes(['New/Deep/A.md']);
  home.write('USER/New/Deep/B.md', '');
  await becomes(['New/Deep/A.md', 'New/Deep/B.md']);

  rmSync(home.path('USER/New'), { recursive: true });
  home.write('USER/New/Deep/C.md', '');
  await becomes(['New/Deep/C.md']);
  home.write('USER/New/Deep/D.md', '');
  await becomes(['New/Deep/C.md', 'New/Deep/D.md']);

  move('USER/New', 'USER/Credentials');
  await becomes([]);
});

it('keeps up with a burst', async () => {
  const { pulse, home } = await startIndexed({ files: { 'USER/Top.md': '' } });
  for (let number = 0; number < 600; number++) home.write(`USER/Note${number}.md`, `word${number}x`);

  await expect.poll(async () => (await paths(pulse)).length).toBe(601);
  expect(await found(pulse, 'word599x')).toEqual(['Note599.md']);
});

it('works when USER is a link, also after that is pointed elsewhere', async () => {
  const home = makeHome({ files: { 'one/A.md': '', 'two/Z.md': '' } });
  symlinkSync('one', home.path('USER'));
  const { pulse } = await startIndexed({ home });

  home.write('one/B.md', '');
  await expect.poll(() => paths(pulse)).toEqual(['A.md', 'B.md']);

  rmSync(home.path('USER'));
  await pulse.clock.advance(5000);
  await expect.poll(async () => (await pulse.health()).reasons.join()).toContain('is not there');

  symlinkSync('two', home.path('USER'));
  await pulse.clock.advance(5000);
  await expect.poll(() => paths(pulse)).toEqual(['Z.md']);
  expect((await pulse.health()).status).toBe('ok');
});

it('passes over links, pipes, sockets, and hidden and infrastructure folders', async () => {
  const secret = 'forbiddenword';
  const skipped = ['Credentials', 'Work/CREDENTIALS', 'Config', 'ACTIONS', '.obsidian', '../outside'];
  const home = makeHome({
    files: {
      'USER/Security/Kept.md': '',
      ...Object.fromEntries(skipped.map((folder) => [`USER/${folder}/A.md`, secret])),
    },
  });
  const plant = async (folder) => {
    const at = (name) => home.path(`USER/${folder}/${name}`);
    mkdirSync(at('Folder.md'), { recursive: true });
    symlinkSync('nowhere', at('Dead.md'));
    symlinkSync(home.path('outside/A.md'), at('Out.md'));
    symlinkSync(home.path('outside'), at('OutFolder'));
    symlinkSync('..', at('Loop'));
    execFileSync('mkfifo', [at('Pipe.md')]);
    const socket = createServer().listen(at('Socket.md'));
    onTestFinished(() => void socket.close());
    await once(socket, 'listening');
  };

  await plant('Early');
  const { pulse } = await startIndexed({ home });
  await plant('Security');
  home.write('USER/Security/Last.md', '');

  await expect.poll(() => paths(pulse)).toEqual(['Security/Kept.md', 'Security/Last.md']);
  expect([await found(pulse, secret), (await pulse.health()).status]).toEqual([[], 'ok']);
  expect((await pulse.get('/api/user/files/Early/Pipe.md')).status).toBe(404);
});

it('announces after a restart only what changed meanwhile', async () => {
  const { pulse: before, home } = await startIndexed({
    files: { 'USER/Same.md': '', 'USER/Edited.md': 'old', 'USER/Gone/A.md': '' },
  });
  await before.stop();
  home.write('USER/Edited.md', 'fresh');
  rmSync(home.path('USER/Gone'), { recursive: true });

  const pulse = await before.restart();
  expect([await paths(pulse), await found(pulse, 'fresh')]).toEqual([
    ['Edited.md', 'Same.md'],
    ['Edited.md'],
  ]);

  const { events } = await pulse.socket('?types=user.file&since=0');
  await expect.poll(() => events.map(({ data }) => data.path)).toEqual(['Edited.md', 'Gone/A.md']);
});

it.each([
  ['deleted', (home) => rmSync(home.path('state/cache.db'))],
  ['damaged', (home) => home.write('state/cache.db', 'garbage'.repeat(1000))],
])('builds a cache that was %s again', async (_, spoil) => {
  const { pulse: before, home } = await startIndexed({ files: { 'USER/A.md': 'word' } });
  await before.stop();
  spoil(home);

  expect(await found(await before.restart(), 'word')).toEqual(['A.md']);
});

it.each(['files_by_folder', 'files', 'documents', 'search_data'])(
  'builds the cache again when the damage is in its %s',
  async (table) => {
    const { pulse: before, home } = await startIndexed({ files: { 'USER/A.md': 'word' } });
    await found(before, 'word');
    await before.stop();
    damage(home.path('state/cache.db'), table);
    const pulse = await before.restart();

    await expect
      .poll(async () => {
        await pulse.clock.advance(500);
        return (await pulse.get('/api/user/search?q=word')).body;
      })
      .toMatchObject({ results: [{ path: 'A.md' }] });
  },
);

it('never shows a file as published while the README that keeps it private is yet to be read', async () => {
  const { pulse, move } = await startIndexed({
    files: {
      'USER/Trips/README.md': markdown({ publish: 'public' }),
      'Plans/A.md': '',
      'Plans/README.md': markdown({ publish: 'false' }),
      'Plans/Z.md': '',
    },
  });
  const socket = await pulse.socket('?types=user.file');

  move('Plans', 'USER/Trips/Plans');

  await expect
    .poll(() => socket.ofType('user.file.updated').map(({ publish }) => publish))
    .toEqual(['false', 'false', 'false']);
});

it("keeps state/user-index.json for the original's readers", async () => {
  const { pulse, home } = await startIndexed({ files: { 'USER/A.md': '' } });
  home.write('USER/B.md', '');
  await expect.poll(() => paths(pulse)).toHaveLength(2);
  await pulse.clock.advance(1000);

  await expect.poll(() => home.has('state/user-index.json')).toBe(true);
  expect(JSON.parse(home.read('state/user-index.json'))).toEqual({
    ...(await pulse.read('/api/user-index')),
    generated_at: expect.any(String),
  });
});
