import { chmodSync, statSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { makeHome, markdown } from '../../support/home.ts';
import { FULL } from './fields.ts';

const files = {
  'USER/Books.md': markdown(
    { ...FULL, category: 'taste', kind: 'collection', last_updated: '2026-04-01' },
    '# Books\n- **Meditations** — Aurelius · ★10 · stoic\n- B\n- C',
  ),
  'USER/Stoicism.md': markdown(
    FULL,
    `# Stoic thought\n${'filler '.repeat(200)}\nI keep running at the café. 我喜欢读书 C++ "quoted"`,
  ),
  'USER/Trips.md': markdown({ category: 'Travel', kind: 'map' }, 'TBD'),
  'USER/Health/README.md': markdown({
    ...FULL,
    category: 'domain',
    kind: 'index',
    last_updated: '2025-06-01',
  }),
  'USER/Health/Labs/2026-01.md': 'No frontmatter',
};

describe("the original's index", () => {
  it('has its shape, with new categories and kinds in it', async () => {
    const pulse = await startPulse({ files });
    const index = await pulse.read('/api/user-index');

    expect(Object.keys(index)).toEqual([
      'version',
      'generated_at',
      'user_dir',
      'files',
      'by_category',
      'domains',
      'publish_feed',
      'stale_queue',
      'interview_gaps',
      'stats',
    ]);
    expect(index.files[0]).toMatchObject({
      path: 'Books.md',
      absolute_path: pulse.home.path('USER/Books.md'),
      publish: 'false',
      last_updated: '2026-04-01',
      last_updated_source: 'frontmatter',
      staleness_days: 61,
      overdue_review: true,
      item_count: 3,
    });
    expect(Object.keys(index.by_category)).toEqual([
      'identity',
      'voice',
      'mind',
      'taste',
      'shape',
      'ops',
      'domain',
      'unknown',
      'travel',
    ]);
    expect(index.by_category.taste).toEqual([index.files[0]]);
    expect(index.domains).toMatchObject([
      {
        name: 'Health',
        readme_path: 'Health/README.md',
        file_count: 2,
        any_overdue: true,
        files: index.files.slice(1, 3),
      },
    ]);
    expect(index.stale_queue.map(({ path }) => path)).toEqual(['Health/README.md', 'Books.md']);
    expect(index.interview_gaps.map(({ reason }) => reason)).toEqual([
      'low completeness (0)',
      'low completeness (35)',
      'contains TBD markers',
    ]);
    expect(index.stats).toMatchObject({
      total_files: 5,
      frontmatter_coverage: 80,
      by_kind: { map: 1, metric: 0, unknown: 1 },
    });

    const parts = { stats: 'stats', stale: 'stale_queue', gaps: 'interview_gaps', publish: 'publish_feed' };
    for (const [filter, key] of Object.entries(parts))
      expect(await pulse.read(`/api/user-index?filter=${filter}`)).toEqual(index[key]);
  });

  it('grows stale with the date alone', async () => {
    const pulse = await startPulse({ files });
    pulse.clock.jumpTo('2026-07-01T00:00:00Z');

    expect((await pulse.read('/api/user-index?filter=stale')).map(({ path }) => path)).toContain(
      'Stoicism.md',
    );
  });

  it('lists a file that is too large with its problem, unread', async () => {
    const pulse = await startPulse({
      files: { 'USER/Huge.md': markdown({ publish: 'public' }, 'x'.repeat(5 * 2 ** 20)) },
    });

    expect((await pulse.read('/api/user/files')).files).toMatchObject([
      { publish: 'false', problem: expect.stringContaining('5 MiB') },
    ]);
    expect((await pulse.read('/api/user/files/Huge.md')).content).toBeNull();
  });
});

describe('listing', () => {
  it('pages and filters', async () => {
    const pulse = await startPulse({ files });
    const list = async (query) => {
      const { files, next_cursor } = await pulse.read(`/api/user/files?${query}`);
      return [files.map(({ path }) => path), next_cursor];
    };

    expect(await list('limit=2')).toEqual([['Books.md', 'Health/Labs/2026-01.md'], 'Health/Labs/2026-01.md']);
    expect(await list('limit=3&cursor=Health/Labs/2026-01.md')).toEqual([
      ['Health/README.md', 'Stoicism.md', 'Trips.md'],
      null,
    ]);
    expect(await list('category=Travel')).toEqual([['Trips.md'], null]);
    expect(await list('folder=Health&overdue=true')).toEqual([['Health/README.md'], null]);
    expect(await list('kind=collection&publish=public')).toEqual([[], null]);
  });
});

describe('search', () => {
  const search = async (pulse, q) =>
    (await pulse.read(`/api/user/search?${new URLSearchParams({ q })}`)).results;

  it('ranks a title above the text, and shows where the words are', async () => {
    const pulse = await startPulse({ files });

    expect((await search(pulse, 'stoic')).map(({ path }) => path)).toEqual(['Stoicism.md', 'Books.md']);
    for (const q of ['runs', 'CAFE', '读书', 'kee', 'do I like running?', 'C++ "quoted']) {
      expect((await search(pulse, q))[0], q).toMatchObject({
        title: 'Stoic thought',
        excerpt: expect.stringContaining('I keep running'),
      });
    }
  });

  it('takes any text as a query', async () => {
    const pulse = await startPulse({ files });

    for (const q of [
      '',
      '"',
      '*',
      'zz AND',
      'NEAR(zz',
      'title:zz',
      '-zz ^',
      "'; DROP TABLE files; --",
      '\0zz',
      '🎉',
      '\u0301',
      'zz '.repeat(3000),
    ]) {
      expect(await search(pulse, q), q).toEqual([]);
    }
  });
});

describe('writing', () => {
  const put = (pulse, path, content, etag) =>
    pulse.call('PUT', `/api/user/files/${path}`, { content }, { headers: etag && { 'if-match': etag } });

  it('replaces the version that was read, keeps its mode, and is searchable at once', async () => {
    const pulse = await startPulse({ files });
    chmodSync(pulse.home.path('USER/Books.md'), 0o640);
    const { body, headers } = await pulse.get('/api/user/files/Books.md');
    expect(body).toMatchObject({ content: files['USER/Books.md'], etag: headers.etag });

    expect(await put(pulse, 'Books.md', '# Rewritten', headers.etag)).toMatchObject({
      status: 200,
      body: { title: 'Rewritten' },
    });

    expect((await pulse.read('/api/user/search?q=rewritten')).results).toHaveLength(1);
    expect(statSync(pulse.home.path('USER/Books.md')).mode & 0o777).toBe(0o640);
    expect((await put(pulse, 'Books.md', 'stale', headers.etag)).status).toBe(412);
    expect((await put(pulse, 'Books.md', 'blind')).status).toBe(428);
    expect(pulse.home.read('USER/Books.md')).toBe('# Rewritten');
  });

  it('lets only one of several writers win', async () => {
    const pulse = await startPulse({ files });
    const { etag } = await pulse.read('/api/user/files/Books.md');

    const answers = await Promise.all(
      ['a', 'b', 'c', 'd'].map((content) => put(pulse, 'Books.md', content, etag)),
    );

    expect(answers.map(({ status }) => status).sort()).toEqual([200, 412, 412, 412]);
    expect(pulse.home.read('USER/Books.md')).toBe(answers.find(({ status }) => status === 200).body.content);
  });

  it('creates a file in a new folder, under any name', async () => {
    const pulse = await startPulse({ files });
    const path = 'Reisen/50% Köln #1?.md';

    expect((await put(pulse, path.split('/').map(encodeURIComponent).join('/'), 'Dom')).status).toBe(201);
    expect((await (await pulse.socket()).send('user.get', { path })).data.content).toBe('Dom');
  });

  it('refuses a generated file', async () => {
    const pulse = await startPulse({ files: { 'USER/Made.md': markdown({ Generated: 'True' }) } });
    const { etag } = await pulse.read('/api/user/files/Made.md');

    expect((await put(pulse, 'Made.md', 'edited', etag)).body.error.code).toBe('file_generated');
  });

  it('lets no path leave USER or enter Credentials, to read or to write', async () => {
    const home = makeHome({
      files: { 'outside/A.md': 'SECRET', 'USER/Credentials/A.md': 'SECRET', 'USER/File.md': '' },
    });
    symlinkSync('../outside', home.path('USER/Out'));
    symlinkSync('../outside/A.md', home.path('USER/Link.md'));
    symlinkSync('Credentials', home.path('USER/Alias'));
    const pulse = await startPulse({ home });
    const socket = await pulse.socket();

    const paths = [
      '../outside/A.md',
      home.path('outside/A.md'),
      'Out/A.md',
      'Out/New.md',
      'Link.md',
      'Alias/A.md',
      'Credentials/A.md',
      'credentials/New.md',
      'x/../Credentials/A.md',
      '../.env',
      'a\0.md',
      'File.md/A.md',
    ];
    for (const path of paths) {
      const answers = [
        await pulse.get(`/api/user/files/${encodeURIComponent(path)}`),
        await put(pulse, encodeURIComponent(path), 'changed'),
      ];
      for (const { status } of answers) expect([400, 403, 404], path).toContain(status);
      expect((await socket.send('user.get', { path })).ok, path).toBe(false);
    }
    expect([
      home.read('outside/A.md'),
      home.has('outside/New.md'),
      home.has('USER/credentials/New.md'),
    ]).toEqual(['SECRET', false, false]);
  });
});
