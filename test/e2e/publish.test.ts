import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { pulse, runDaemon } from '../support/command.ts';
import { GITHUB_TOKEN } from '../support/containment.ts';
import { filesIn } from '../support/files-in.ts';
import { ENCODINGS, makeHome, markdown } from '../support/home.ts';

describe('pulse publish', () => {
  const books = (publish, more = '') =>
    markdown({ kind: 'collection', category: 'taste', publish }, `# Books\n- **Emma** — Austen\n${more}`);

  it('shows what changed, refuses a secret, and removes what is no longer published', async () => {
    const hostile =
      '# <b>Now</b>\n<script>alert(1)</script> [a](javascript:alert(1)) ![b](http://far.test/b.png)';
    const home = makeHome({
      files: {
        'USER/Books.md': books('daemon'),
        'USER/Now.md': markdown({ publish: 'public' }, hostile),
        'site/CNAME': 'mine',
      },
    });
    const daemon = await runDaemon(home);
    const save = (path, content) =>
      daemon.call('PUT', `/api/user/files/${path}`, { content }, { headers: { 'if-match': '*' } });
    const site = () => JSON.stringify(filesIn(home.path('site')));

    expect((await pulse(home, 'publish', '--dry-run')).stdout).toContain('added Books.md');
    expect(home.has('site/index.html')).toBe(false);
    await pulse(home, 'publish');
    expect(JSON.parse(home.read('site/daemon-data.json')).entries[0]).toMatchObject({
      title: 'Books',
      items: [{ name: 'Emma' }],
    });
    expect(Object.values(filesIn(home.path('site/pages'))).join() + home.read('site/index.html')).not.toMatch(
      /<script|<b>|<img|href="javascript/,
    );
    expect((await pulse(home, 'publish')).stdout).toContain('Nothing has changed');

    await save('Books.md', books('daemon', '- **Dune**'));
    await save('Now.md', markdown({ publish: 'public' }, GITHUB_TOKEN));
    const { code, stdout } = await pulse(home, 'publish');
    expect([code, stdout]).toEqual([
      1,
      expect.stringMatching(/changed Books\.md\n {2}\+ - \*\*Dune.*refused Now\.md/s),
    ]);
    expect(site() + stdout).not.toContain('ghp_');

    await save('Books.md', books('false'));
    await pulse(home, 'publish');
    expect(site()).not.toMatch(/Emma|Books|alert/);
    expect(home.read('site/CNAME')).toBe('mine');
  });

  it('gives only public entries on the feed, once it is switched on', async () => {
    const home = makeHome({ files: { 'USER/A.md': books('daemon'), 'USER/B.md': books('public') } });
    const daemon = await runDaemon(home);
    const feed = async () =>
      (await daemon.get('/public/feed', { token: null, headers: { 'x-forwarded-for': '203.0.113.1' } })).body;
    expect((await feed()).error.code).toBe('not_found');

    home.write('PULSE.toml', '[publish]\npublic_feed = true');
    await expect.poll(feed).toMatchObject({ entries: [{ path: 'B.md' }] });
    home.write('USER/B.md', books('false'));
    await expect.poll(feed).toEqual({ entries: [] });
  });

  it('lets no marker of private text into any published byte', async () => {
    const HIDDEN = 'XHIDDENX';
    const mark = fc.constantFrom('(private)', '(Private)', '[private]', '**(PRIVATE)**', '(private: a gift)');
    const bullet = fc.constantFrom('-', '*', '+', '1.');
    const tail = fc.subarray([
      `\n  continued ${HIDDEN}`,
      `\nlazily ${HIDDEN}`,
      `\n  - nested ${HIDDEN}`,
      `\n\t- tabbed ${HIDDEN}`,
      `\n\n    a later paragraph ${HIDDEN}`,
    ]);
    const privateItem = fc
      .tuple(bullet, mark, fc.boolean(), tail)
      .map(
        ([dot, flag, isFirst, lines]) =>
          `${dot} ${isFirst ? `${flag} **${HIDDEN}** — ${HIDDEN}` : `**${HIDDEN}** · ★9 ${flag}`}${lines.join('')}`,
      );
    const part = fc.oneof(
      privateItem,
      fc.constantFrom(
        '- **Shown** — Someone',
        `- **Shown** <!-- ${HIDDEN} -->`,
        `## ${HIDDEN} (private)\n- ${HIDDEN}\n## Open`,
      ),
    );
    const file = fc.record({
      publish: fc.constantFrom('public', 'daemon', 'daemon-summary', 'false', 'true', 'pubic', ''),
      kind: fc.constantFrom('collection', 'narrative'),
      parts: fc.array(part, { minLength: 1, maxLength: 6 }),
      encoding: fc.constantFrom('plain', ...Object.keys(ENCODINGS)),
    });

    const files = fc
      .sample(file, { seed: 20261220, numRuns: 300 })
      .map(({ publish, kind, parts, encoding }, index) => {
        const body = `# Title\n${parts.join('\n')}\n- **Shown**\n`;
        const isShown = ['public', 'daemon'].includes(publish);
        const text = markdown(
          { publish, kind, [`note_${HIDDEN}`]: HIDDEN },
          isShown ? body : body.replace(/Title|Shown/g, HIDDEN),
        );
        return [
          `USER/Notes/${isShown || publish === 'daemon-summary' ? '' : HIDDEN}File${index}.md`,
          ENCODINGS[encoding]?.(text) ?? text,
          isShown,
        ];
      });
    const home = makeHome({ config: '[publish]\npublic_feed = true', files: Object.fromEntries(files) });
    const daemon = await runDaemon(home);
    const { stdout } = await pulse(home, 'publish');
    const answers = await Promise.all(
      ['/public/feed', '/api/publish/preview', '/api/user-index?filter=publish'].map(daemon.read),
    );

    expect(JSON.stringify([filesIn(home.path('site')), answers, stdout])).not.toMatch(/HIDDEN|H.I.D.D.E.N/i);
    expect(answers[1].entries.filter(({ content }) => content.includes('Shown'))).toHaveLength(
      files.filter(([, , isShown]) => isShown).length,
    );
  });
});
