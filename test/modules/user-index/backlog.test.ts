import { renameSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { expect, it, onTestFinished } from 'vitest';
import { Backlog } from '../../../modules/user-index/backlog.ts';
import { toListing } from '../../../modules/user-index/listing.ts';
import { readUserFile } from '../../../modules/user-index/read-file.ts';
import { startPulse } from '../../support/daemon.ts';
import { makeHome } from '../../support/home.ts';

const paths = Array.from({ length: 1600 }, (_, n) => `Part${n % 7}/Note${n}.md`);
const files = Object.fromEntries(
  paths.map((path, n) => [`USER/${path}`, `---\nkind: ${n % 2 ? 'narrative' : 'reference'}\n---\nword${n}`]),
);

it.skipIf(availableParallelism() < 2)(
  'gets from the second thread what it would have read itself, but not for a file that was dropped',
  async () => {
    const home = makeHome({ files });
    const root = home.path('USER');
    const [dropped, removed, ...rest] = paths;
    rmSync(`${root}/${removed}`);
    const backlog = new Backlog(root, (error) => expect.unreachable(error.message));
    onTestFinished(() => backlog.close());
    backlog.add(paths.slice(0, 1200));
    backlog.add(paths.slice(1200));
    backlog.drop(dropped);

    // This thread starts from the last file, so only the other can come to the removed one before the end.
    const taken = [];
    const take = () => taken[taken.push(backlog.take()) - 1];
    await expect.poll(() => take().gone, { interval: 250 }).toEqual([removed]);
    expect(backlog.isEmpty).toBe(false);
    while (!backlog.isEmpty) take();

    const whole = rest.map((path) => readUserFile(root, path));
    expect(taken.flatMap(({ listings }) => listings).sort()).toEqual(
      whole.map(({ path, size, document }) => toListing(path, size, document)).sort(),
    );
  },
);

it('lists and finds every file of a tree that is read on two threads', async () => {
  const pulse = await startPulse({ files });

  const { total_files, by_kind } = await pulse.read('/api/user-index?filter=stats');
  expect([total_files, by_kind.narrative, by_kind.reference]).toEqual([1600, 800, 800]);
  expect((await pulse.read('/api/user/search?q=word1599')).results).toMatchObject([{ path: paths[1599] }]);
});

it('keeps a file that is written into a new folder while a scan is reading', async () => {
  const home = makeHome({ files });
  renameSync(home.path('USER'), home.path('Notes'));
  home.write('USER/A.md', '');
  const removed = [];
  const writer = {
    name: 'writer',
    needs: ['user-index'],
    start({ events, need }) {
      events.on('user.file.removed', ({ data }) => removed.push(data.path));
      const stop = events.on('user.file.updated', () => {
        stop();
        home.write('USER/Notes/New/B.md', 'fresh');
        need('user-index').refresh('Notes/New/B.md');
      });
    },
  };
  const pulse = await startPulse({ home, modules: [writer] });
  const total = async () => (await pulse.read('/api/user-index?filter=stats')).total_files;
  expect(await total()).toBe(1);

  renameSync(home.path('Notes'), home.path('USER/Notes'));

  await expect.poll(total).toBe(1602);
  expect((await pulse.read('/api/user/search?q=fresh')).results).toHaveLength(1);
  expect(removed).toEqual([]);
});
