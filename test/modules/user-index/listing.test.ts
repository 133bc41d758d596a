import { execFileSync } from 'node:child_process';
import { renameSync, statSync, symlinkSync } from 'node:fs';
import { expect, it } from 'vitest';
import { IndexCache } from '../../../modules/user-index/cache.ts';
import { readBatch, toListing } from '../../../modules/user-index/listing.ts';
import { readUserFile } from '../../../modules/user-index/read-file.ts';
import { startPulse } from '../../support/daemon.ts';
import { makeHome } from '../../support/home.ts';

const note = (kind, text) => `---\nkind: ${kind}\n---\n${text}`;

it('lists a file as a whole reading would, be it long, binary or in UTF-16, and passes over what is no file', () => {
  const files = {
    'Short.md': note('index', 'TBD'),
    'Long.md': note('narrative', `${'word '.repeat(10_000)}TBD`),
    'Wide.md': Buffer.from(`\uFEFF${note('metric', 'é')}`, 'utf16le'),
    'Binary.md': Buffer.alloc(100),
  };
  const home = makeHome();
  const root = home.path('USER');
  for (const [name, content] of Object.entries(files)) home.write(`USER/${name}`, content);
  symlinkSync('Short.md', `${root}/Link.md`);
  execFileSync('mkfifo', [`${root}/Pipe.md`]);

  const { listings, gone } = readBatch(root, [...Object.keys(files), 'Link.md', 'Pipe.md', 'No.md'].values());

  const whole = Object.keys(files).map((path) => readUserFile(root, path));
  expect(listings).toEqual(whole.map(({ path, size, document }) => toListing(path, size, document)));
  expect(gone).toEqual(['Link.md', 'Pipe.md', 'No.md']);
});

it.each([
  ['is newer than its listing', -60_000, note('index', 'later'), 'index'],
  ['seems older than its listing, but is another', 60_000, note('metric', 'later'), 'metric'],
])('announces a file that a stop left half indexed, if it %s', async (_, offsetMs, text, kind) => {
  const home = makeHome({ files: { 'USER/Same.md': 'same', 'USER/Edited.md': note('index', 'first') } });
  await (await startPulse({ home })).stop();
  const cache = new IndexCache(home.path('state/cache.db'), () => undefined);
  const listingsOf = (path) => readBatch(home.path('USER'), [path].values()).listings;
  cache.list(listingsOf('Same.md'), Date.now() + 60_000);
  cache.list(listingsOf('Edited.md'), Date.now() + offsetMs);
  cache.close();
  home.write('USER/Edited.md', text);

  const announced = [];
  const listener = {
    name: 'listener',
    start: ({ events }) => void events.on('user.file.updated', ({ data }) => announced.push(data.path)),
  };
  const pulse = await startPulse({ home, modules: [listener] });

  expect((await pulse.read('/api/user/search?q=later')).results).toMatchObject([{ path: 'Edited.md' }]);
  expect((await pulse.read('/api/user/search?q=same')).results).toMatchObject([{ path: 'Same.md' }]);
  expect((await pulse.read('/api/user-index?filter=stats')).by_kind[kind]).toBe(1);
  expect(announced).toEqual(['Edited.md']);
});

it('announces an edit that comes just after the listing, and changes nothing that is listed', async () => {
  const home = makeHome({ files: { 'USER/A.md': '', 'New/Mood.md': '# Glad' } });
  const titles = [];
  const editor = {
    name: 'editor',
    start({ events }) {
      events.on('user.file.updated', ({ data }) => {
        if (titles.push(data.title) > 1) return;
        const listedAtMs = Date.now();
        do home.write('USER/New/Mood.md', '# Glum');
        while (statSync(home.path('USER/New/Mood.md')).ctimeMs < listedAtMs + 1);
      });
    },
  };
  const pulse = await startPulse({ home, modules: [editor] });
  await pulse.read('/api/user/search?q=anything');

  renameSync(home.path('New'), home.path('USER/New'));

  await expect.poll(() => titles).toEqual(['Glad', 'Glum']);
});
