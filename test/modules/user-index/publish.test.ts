import { describe, expect, it } from 'vitest';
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
    });

    expect(await publishedPaths(pulse)).toEqual([
      'Health/README.md',
      'README.md',
      'Travel/README.md',
      'Travel/Silent.md',
      'Travel/Trips/Nested.md',
    ]);
    expect((await pulse.read('/api/user-index?filter=stats')).by_publish).toEqual({
      false: 10,
      'daemon-summary': 0,
      daemon: 3,
      public: 2,
    });
  });

  it('withdraws the files when the README changes', async () => {
    const pulse = await startWithFiles({ 'Travel/README.md': readme('daemon'), 'Travel/Silent.md': 'Text' });
    expect(await publishedPaths(pulse)).toHaveLength(2);

    pulse.home.write('USER/Travel/README.md', readme('false'));

    await expect.poll(() => publishedPaths(pulse)).toEqual([]);
  });
});
