import Database from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { lintTree } from '../../../modules/user-index/lint.ts';
import { startPulse } from '../../support/daemon.ts';
import { markdown } from '../../support/home.ts';

const collection = (publish, body, more) =>
  markdown({ category: 'taste', kind: 'collection', publish, ...more }, body);

async function startWithFiles(files) {
  return startPulse({
    files: Object.fromEntries(Object.entries(files).map(([path, content]) => [`USER/${path}`, content])),
  });
}

const feed = (pulse) => pulse.read('/api/user-index?filter=publish');
const publishedPaths = async (pulse) => (await feed(pulse)).map(({ path }) => path);

describe('the publish feed', () => {
  it.each(['no', 'true', 'yes', 'pubic', '', '[public]'])(
    'keeps "publish: %s" private, with a warning',
    async (value) => {
      const pulse = await startWithFiles({ 'A.md': collection(value, '- **Item**') });

      expect(await feed(pulse)).toEqual([]);
      expect(await pulse.read('/api/user/files/A.md')).toMatchObject({
        publish: 'false',
        warnings: [expect.stringContaining('stays private')],
      });
    },
  );

  it('holds nothing private in any field', async () => {
    const items = [
      '- (private) **SECRET1** — SECRET2 · ★3 · SECRET3',
      '  SECRET4 continues it',
      'SECRET5 continues it lazily',
      '  - **SECRET6** is nested',
      '',
      '  SECRET7 is a second paragraph',
      '- **Shown** — Author',
      '  - (private) SECRET8',
      '* (PRIVATE) SECRET9',
      '- **(Private) SECRET10**',
      '- **SECRET11** · ★2 · note [private]',
      '- \\(private\\) SECRET12',
      '<!-- SECRET13 -->',
      '## Guilty pleasures (private)',
      '### More',
      '- **SECRET14**',
      '## Others',
      '- **Also shown**',
    ];
    const pulse = await startWithFiles({
      'Books.md': collection('daemon', items.join('\n'), { password: 'SECRET15' }),
      'OnlyPrivate.md': collection('public', '# SECRET16 (private)\n- (private) **SECRET17**'),
      'Essay.md': markdown(
        { kind: 'narrative', publish: 'public' },
        '- (private) SECRET18\n  SECRET19\n\nShown text.',
      ),
      'Summary.md': collection('daemon-summary', '# SECRET20\n- **SECRET21**\n- (private) SECRET22', {
        last_updated: 'SECRET23',
      }),
      'Marks.md': collection(
        'daemon',
        [
          '- (private: a gift) SECRET25',
          '',
          '**Guilty (private):**',
          '- SECRET26',
          '',
          'Others',
          '- Shown',
          '',
          'Worse (private)',
          '---',
          '- SECRET27',
          '# Top',
          '<!-- SECRET28',
          '# SECRET29',
          '- SECRET30',
        ].join('\n'),
      ),
      'Torn.md': collection('daemon', '- SECRET31', { private: 'true' }),
      'Private.md': collection('false', '- **SECRET24**'),
    });

    const published = await feed(pulse);

    expect(JSON.stringify(published)).not.toMatch(/SECRET/);
    expect(JSON.stringify(published)).not.toContain(pulse.home.root);
    expect(published).toMatchObject([
      {
        path: 'Books.md',
        item_count: 2,
        items: [{ name: 'Shown', creator: 'Author' }, { name: 'Also shown' }],
      },
      { path: 'Essay.md', preview: 'Shown text.' },
      { path: 'Marks.md', items: [{ name: 'Shown' }] },
      { path: 'OnlyPrivate.md', title: 'OnlyPrivate', items: [] },
      { path: 'Summary.md', title: 'Summary', item_count: 1, items: null, preview: '' },
    ]);
    expect((await pulse.read('/api/user-index')).publish_feed).toEqual(published);
    expect((await pulse.read('/api/user/files/Books.md')).items[0]).toMatchObject({
      name: 'SECRET1',
      private: true,
    });
  });

  it('withdraws a file from user-index.json even when Pulse stops straight afterwards', async () => {
    const pulse = await startWithFiles({ 'A.md': collection('public') });
    const onDisk = () => JSON.parse(pulse.home.read('state/user-index.json') || '{}').publish_feed;
    await publishedPaths(pulse);
    await pulse.clock.advance(1000);
    await expect.poll(onDisk).toHaveLength(1);

    pulse.home.write('USER/A.md', collection('false'));
    await expect.poll(() => publishedPaths(pulse)).toEqual([]);
    await pulse.stop();

    expect(onDisk()).toEqual([]);
  });
});

describe('what a sync tool or a merge left behind', () => {
  const OLD = collection('public', '# Books\n- **SECRET**\n- **Emma**');
  const SYNCTHING = '.sync-conflict-20260101-120000-ABCDEFG';

  it('is named by lint and in the preview, and is published nowhere', async () => {
    const copies = {
      'Books 2.md': OLD,
      'Books-homeserver.md': OLD,
      [`Books${SYNCTHING}.md`]: OLD,
      'Merged.md': collection('public', '<<<<<<< HEAD\n- (private) SECRET\n=======\n- SECRET\n>>>>>>> phone'),
      [`Notes/README${SYNCTHING}.md`]: markdown({ publish: 'public' }, 'SECRET'),
      'Trips (conflicted copy 2026-01-01)/Rome.md': OLD,
      'Trips 2/Rome.md': OLD,
    };
    const published = {
      'Books-Fiction.md': collection('public', '# Fiction\n- **Emma**'),
      'Books.md': collection('public', '# Books\n- (private) **SECRET**\n- **Emma**'),
      'Chapter 2.md': collection('public', 'No other chapter is here.'),
      'Git.md': collection('public', '```\n<<<<<<< HEAD\n=======\n>>>>>>> b\n```'),
      'Part 2.md': collection('public', '# Part 2\nThe same words.'),
      'Part.md': collection('public', '# Part\nThe same words.'),
      'Trips/README.md': markdown({ publish: 'public' }),
    };
    const pulse = await startWithFiles({
      ...copies,
      ...published,
      'Notes/README.md': markdown({ publish: 'false' }),
      'Notes/Silent.md': 'SECRET',
      'Trips/Plans/README 2.md': markdown({ publish: 'false' }),
      'Trips/Plans/Silent.md': 'SECRET',
      'Trips/.stversions/Rome~20260101-120000.md': OLD,
    });
    const preview = await pulse.read('/api/publish/preview');

    expect(await publishedPaths(pulse)).toEqual(Object.keys(published));
    expect(JSON.stringify([preview, await feed(pulse)])).not.toContain('SECRET');
    expect(preview.held_back.map(({ path }) => path)).toEqual(Object.keys(copies));
    expect((await pulse.read('/api/user-index?filter=stats')).by_publish.public).toBe(7);
    expect(await pulse.read('/api/user/files/Books%202.md')).toMatchObject({
      publish: 'false',
      warnings: [expect.stringContaining('conflict copy of "Books.md"')],
    });
    expect(await pulse.read('/api/user/publish-preview/Books%202.md?publish=public')).toEqual({
      entry: null,
    });
    expect(
      lintTree(pulse.home.path('USER')).problems.flatMap(({ path, rule }) =>
        rule === 'conflict' ? path : [],
      ),
    ).toEqual(Object.keys(copies).map((path) => path.replace('Rome.md', '')));
  });
});

it('does not go on publishing what release 0.1.0 had parsed', async () => {
  const before = await startWithFiles({ 'A.md': markdown({ publish: 'public' }, 'Hello %%SECRET%%') });
  await before.read('/api/user/search?q=hello');
  await before.stop();
  const cache = new Database(before.home.path('state/cache.db'));
  cache.exec("UPDATE documents SET json = json_remove(json, '$.public_outline'); PRAGMA user_version = 3");
  cache.close();
  before.home.write('state/user-index.json', '{"publish_feed": ["SECRET"]}');

  const pulse = await before.restart();

  expect(await feed(pulse)).toMatchObject([{ preview: 'Hello' }]);
  expect(pulse.home.has('state/user-index.json')).toBe(false);
});

describe('inheritance', () => {
  const readme = (publish) => markdown({ category: 'domain', kind: 'index', publish });

  it("gives a folder's flag only to files that say nothing themselves", async () => {
    const pulse = await startWithFiles({
      'README.md': readme('public'),
      'AtTheTop.md': 'Text',
      'Travel/README.md': readme('daemon'),
      'Travel/Silent.md': 'Text',
      'Travel/Trips/Nested.md': 'Text',
      'Travel/Own.md': markdown({ publish: 'false' }),
      'Travel/Typo.md': markdown({ publish: 'flase' }),
      'Travel/MisspeltKey.md': markdown({ pubilsh: 'false' }),
      'Travel/Misplaced.md': `# Title\n${markdown({ publish: 'false' })}`,
      'Travel/Broken.md': '---\nkind: [\n---\n',
      'Travel/Binary.md': Buffer.from([1, 0, 0, 0, 2, 0, 0, 0]),
      'Travel/Closed/README.md': readme('false'),
      'Travel/Closed/Inside.md': 'Text',
      'Health/README.md': readme('public'),
      'Health/Labs.md': 'Text',
      'ＦＩＮＡＮＣＥＳ/README.md': readme('public'),
      'ＦＩＮＡＮＣＥＳ/Tax.md': 'Text',
    });

    expect(await publishedPaths(pulse)).toEqual([
      'Health/README.md',
      'README.md',
      'Travel/README.md',
      'Travel/Silent.md',
      'Travel/Trips/Nested.md',
      'ＦＩＮＡＮＣＥＳ/README.md',
    ]);
    expect((await pulse.read('/api/user-index?filter=stats')).by_publish).toEqual({
      false: 11,
      'daemon-summary': 0,
      daemon: 3,
      public: 3,
    });
  });

  it('withdraws the files when the README changes', async () => {
    const pulse = await startWithFiles({ 'Travel/README.md': readme('daemon'), 'Travel/Silent.md': 'Text' });
    expect(await publishedPaths(pulse)).toHaveLength(2);

    pulse.home.write('USER/Travel/README.md', readme('false'));

    await expect.poll(() => publishedPaths(pulse)).toEqual([]);
  });
});
