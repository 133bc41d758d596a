import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { startLife } from '../../support/made-up-life.ts';

const startWiki = (files) => startLife({ files });
const slugs = (pages) => pages.map(({ slug }) => slug);

it('gives empty values where there are no files, and follows folders that come later', async () => {
  const pulse = await startPulse();
  expect(await pulse.read('/api/wiki')).toMatchObject({
    tree: [],
    recentChanges: [],
    stats: { totalPages: 0 },
  });
  expect(await pulse.read('/api/knowledge')).toMatchObject({
    notes: [],
    totalNotes: 0,
    avgQuality: 0,
    lastHarvest: null,
  });
  expect(await pulse.read('/api/wiki/hooks')).toEqual({ hooks: [], total: 0, events: [] });
  expect((await pulse.get('/api/wiki/doc/none')).status).toBe(404);

  pulse.home.write('DOCUMENTATION/Late.md', '# Late');
  await pulse.clock.advance(5000);
  await expect.poll(async () => (await pulse.read('/api/wiki')).stats.totalPages).toBe(1);
});

it('links pages both ways, and keeps apart two of the same name', async () => {
  const pulse = await startWiki({
    'DOCUMENTATION/Tools/Overview.md': '# Tools',
    'PAI_SYSTEM_PROMPT.md': 'Read [[backups]].',
  });

  expect(await pulse.read('/api/wiki/knowledge/ideas/reversible-repair')).toMatchObject({
    title: 'Reversible repair',
    category: 'idea',
    tags: ['craft', 'paper'],
    quality: 7,
    wikilinks: ['paper-mill', 'gerardus-mercator'],
  });
  expect(slugs((await pulse.read('/api/wiki/backlinks/Backups')).backlinks)).toEqual([
    'Overview',
    'PAI_SYSTEM_PROMPT',
  ]);
  expect((await pulse.read('/api/wiki/doc/Tools__Overview')).title).toBe('Tools');
  expect((await pulse.read('/api/wiki/graph')).edges).toContainEqual({
    source: 'paper-mill',
    target: 'reversible-repair',
  });
  expect((await pulse.read('/api/knowledge')).topTags[0]).toEqual({ tag: 'paper', count: 2 });
});

it('finds an edit and forgets a removed page, in any encoding', async () => {
  const pulse = await startWiki();
  const search = async (q) =>
    slugs((await pulse.read(`/api/wiki/search?q=${encodeURIComponent(q)}`)).results);
  expect(await search('"starc')).toEqual(['reversible-repair']);
  const socket = await pulse.socket('?types=wiki');

  pulse.home.write('DOCUMENTATION/Config/Backups.md', Buffer.from('\uFEFF# Backups\r\nOn tape.', 'utf16le'));
  rmSync(pulse.home.path('MEMORY/KNOWLEDGE/Ideas/reversible-repair.md'));
  await expect.poll(() => search('tape')).toEqual(['Backups']);
  await expect.poll(() => search('starch')).toEqual([]);
  expect((await pulse.read('/api/wiki/backlinks/Overview')).backlinks).toEqual([]);
  await expect
    .poll(() => socket.ofType('wiki.updated'))
    .toContainEqual({ path: 'DOCUMENTATION/Config/Backups.md' });
});

it('reads bookmarks with quotes, commas and line breaks', async () => {
  const csv =
    'id,title,note,url,tags,favorite\n7,"Maps, ""old""","one\ntwo",https://example.com,"a, b",true\n';
  const pulse = await startWiki({ 'MEMORY/BOOKMARKS/bookmarks.csv': csv });

  expect(await pulse.read('/api/wiki/bookmark/7')).toMatchObject({
    title: 'Maps, "old"',
    note: 'one\ntwo',
    tags: ['a', 'b'],
    favorite: true,
  });
  expect(slugs((await pulse.read('/api/wiki/search?q=example.com')).results)).toEqual(['bookmark-7']);
});

it('saves only notes and skills that exist, and keeps every name inside its folder', async () => {
  const pulse = await startWiki({
    'skills/tidy/SKILL.md': '---\ndescription: Tidies\n---\nTidy up.',
    'hooks/log.sh': 'echo',
    'SKILL.md': 'outside',
    'USER/Arbol/Workers/A_FETCH/src/index.ts': 'export {}',
  });
  const put = async (path, content) => (await pulse.call('PUT', path, { content })).status;

  expect(
    await put('/api/knowledge/people/gerardus-mercator', '---\nupdated: 2020-01-01\n---\nupdated: text'),
  ).toBe(200);
  expect(pulse.home.read('MEMORY/KNOWLEDGE/People/gerardus-mercator.md')).toBe(
    '---\nupdated: 2026-06-01\n---\nupdated: text',
  );
  expect((await pulse.read('/api/wiki/skills')).skills).toMatchObject([
    { name: 'tidy', description: 'Tidies' },
  ]);
  expect(await put('/api/wiki/skills/tidy', 'New')).toBe(200);
  expect((await pulse.read('/api/wiki/skills/tidy')).content).toBe('New');
  expect((await pulse.read('/api/wiki/hooks/log.sh')).content).toBe('echo');
  expect(await pulse.read('/api/wiki/arbol/A_FETCH')).toMatchObject({ type: 'action', source: 'export {}' });

  for (const path of [
    '/api/knowledge/people/new',
    '/api/knowledge/..%2F..%2FUSER/Books',
    '/api/wiki/skills/..%2F',
  ])
    expect(await put(path, 'x'), path).toBe(404);
  for (const path of ['hooks/..%2F.env', 'arbol/..%2F..', 'doc/..%2FUSER%2FBooks'])
    expect((await pulse.get(`/api/wiki/${path}`)).status, path).toBe(404);
});

it('saves a skill through the link that its file is', async () => {
  const pulse = await startWiki({ 'dotfiles/tidy.md': 'Old' });
  mkdirSync(pulse.home.path('skills/tidy'), { recursive: true });
  symlinkSync('../../dotfiles/tidy.md', pulse.home.path('skills/tidy/SKILL.md'));

  await pulse.call('PUT', '/api/wiki/skills/tidy', { content: 'New' });
  expect(pulse.home.read('dotfiles/tidy.md')).toBe('New');
});
