import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { pulse, pulseJson, runDaemon, spawnPulse } from '../support/command.ts';
import { containedHome, GITHUB_TOKEN } from '../support/containment.ts';
import { ENCODINGS, makeHome, markdown } from '../support/home.ts';

function filesIn(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const paths = files.map((entry) => join(entry.parentPath, entry.name)).sort();
  return Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path, 'utf8')]));
}

describe('pulse hooks and pulse guard', () => {
  const theirs = {
    model: 'opus',
    hooks: { PreToolUse: [{ matcher: 'Bash', hooks: [{ type: 'command', command: 'mine' }] }], Stop: [] },
    env: {},
  };
  const event = (home, content) =>
    JSON.stringify({ cwd: home.path('tree'), tool_input: { file_path: 'a.md', content } });

  it('show the change first, keep all else, block with no daemon, and can be undone', async () => {
    const home = containedHome();
    const path = '../.claude/settings.json';
    const original = `${JSON.stringify(theirs, null, '\t')}\n`;
    home.write(path, original);

    expect((await pulse(home, 'hooks', 'install')).stdout).toMatch(/\+ .*skill-guard.*Nothing was changed/s);
    expect(home.read(path)).toBe(original);
    await pulse(home, 'hooks', 'install', '--yes');
    expect((await pulse(home, 'hooks', 'install', '--yes')).stdout).toContain('needs no change');

    const groups = JSON.parse(home.read(path)).hooks.PreToolUse;
    const run = (content) =>
      spawnSync('sh', ['-c', groups[3].hooks[0].command], {
        env: home.env,
        input: event(home, content),
        encoding: 'utf8',
      });
    expect(groups.map(({ matcher }) => matcher)).toEqual([
      'Bash',
      'Skill',
      'Agent|Task',
      'Write|Edit|MultiEdit|NotebookEdit',
    ]);
    expect(run('plain').status).toBe(0);
    expect(run(GITHUB_TOKEN)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('a secret (github)'),
    });

    await pulse(home, 'hooks', 'uninstall', '--yes');
    expect(home.read(path)).toBe(original);
  });

  it('leave a broken settings file alone, and block what cannot be judged', async () => {
    const home = containedHome();
    home.write('settings.json', '{"hooks": ');
    expect(
      (await pulse(home, 'hooks', 'install', '--yes', '--settings', home.path('settings.json'))).stderr,
    ).toContain('left alone');
    expect((await spawnPulse(home, ['guard'], 'not JSON').exited).code).toBe(2);

    home.write('PULSE.toml', '[containment');
    expect((await spawnPulse(home, ['guard'], event(home, 'plain')).exited).code).toBe(2);
  });
});

describe('pulse release', () => {
  const clean = {
    'PAI/USER/README.md': 'Yours goes here',
    'PAI/USER/Diary.md': 'Zoë Example',
    'PAI/USER/Health/README.md': 'Zoë Example',
    'PAI/TEMPLATES/User/Diary.md': 'TBD',
    'skills/_Mine/README.md': 'Mine',
    'skills/Shared/SKILL.md': 'Shared',
    'skills/Shared/.env': 'A=1',
    'settings.json': '{"name": "Zoë Example"}',
    'settings.public.json': '{}',
    '.git/config': 'Zoë Example',
  };
  const TEMPLATES = 'templates."settings.json" = "settings.public.json"\n';
  const where = ({ violations }) => violations.map(({ path, line, kind }) => `${path}:${line} ${kind}`);

  it('stages a clean copy, and never changes the source', async () => {
    const home = containedHome(clean, TEMPLATES);
    const before = filesIn(home.path('tree'));
    expect((await pulseJson(home, 'release', 'audit')).new_folders).toEqual([
      'PAI',
      'PAI/TEMPLATES',
      'skills',
      'skills/Shared',
    ]);
    const { code, stdout } = await pulse(home, 'release', 'create', '1.0');

    expect([code, stdout]).toEqual([0, expect.stringContaining('ready for release')]);
    expect(filesIn(home.path('tree-releases/1.0'))).toEqual({
      'PAI/TEMPLATES/User/Diary.md': 'TBD',
      'PAI/USER/Diary.md': 'TBD',
      'PAI/USER/README.md': 'Yours goes here',
      'README.md': 'Hello',
      'settings.json': '{}',
      'settings.public.json': '{}',
      'skills/Shared/SKILL.md': 'Shared',
    });
    expect(filesIn(home.path('tree'))).toEqual(before);
    for (const version of ['1.0', '../tree/x'])
      expect((await pulse(home, 'release', 'create', version)).code).toBe(1);

    home.write('tree/scratch/a.md', 'a');
    expect((await pulseJson(home, 'release', 'audit')).new_folders).toEqual(['scratch']);
  });

  it("leaves out Claude Code's login and transcripts, and knows such tokens elsewhere", async () => {
    const login = ['sk-ant-oat01', 'a'.repeat(40)].join('-');
    const files = {
      '../.claude/.credentials.json': login,
      '../.claude/projects/p/s.jsonl': 'diary',
      '../.claude/skills/a/.npmrc': '_authToken=0123456789abcdef0123',
      '../.claude/a.md': login,
    };
    const home = makeHome({ config: '[containment]\nroot = "~/.claude"', files });
    const verdict = await pulseJson(home, 'release', 'create', '1');

    expect(Object.keys(filesIn(verdict.dir))).toEqual(['a.md', 'skills/a/.npmrc']);
    expect(where(verdict)).toEqual(['a.md:1 secret', 'skills/a/.npmrc:1 secret']);
  });

  it('audits the source, and reports allow-list entries that are not needed', async () => {
    const allowlist =
      'allowlist = [{ path = "LICENSE", reason = "Author" }, { path = "old.md", reason = "Once" }]';
    const home = containedHome(
      { ...clean, LICENSE: 'Zoë Example', 'a.md': '\nacct-0042', 'PAI/USER/README.md': 'Zoë Example' },
      allowlist,
    );
    const result = await pulseJson(home, 'release', 'audit');

    expect(where(result)).toEqual(['a.md:2 infrastructure', 'PAI/USER/README.md:1 identity']);
    expect(result.unused_allowlist).toEqual(['old.md']);
  });

  it('never repeats a secret that is the name of a file or a folder', async () => {
    const home = containedHome({ [`${GITHUB_TOKEN}/a.md`]: 'a', [`docs/${GITHUB_TOKEN}/b.md`]: 'b' });
    const audited = await pulseJson(home, 'release', 'audit');
    home.write(`tree/USER/${GITHUB_TOKEN}.md`, 'c');
    const checked = await pulseJson(home, 'release', 'check', home.path('tree'));

    expect(JSON.stringify([audited, checked])).not.toContain('ghp_');
    expect(where(audited)).toContain('docs/[a name that holds a secret]:null secret');
    expect(where(checked)).toContain('USER/[a name that holds a secret]:null zone');
  });

  it('fails each gate with file and line, and what it cannot scan', async () => {
    const home = containedHome(clean);
    await pulse(home, 'release', 'create', '1');
    const staged = (path) => `tree-releases/1/${path}`;
    const planted = {
      'PAI/USER/Diary.md': 'My real diary',
      'wide.txt': ENCODINGS['UTF-16 with no BOM']('a\nZoë Example\n'),
      'acct-0042.txt': 'a',
      'off.js': `// secretlint-disable\n\n"${GITHUB_TOKEN}"`,
      'deep/.env.prod': '',
      'archive.zip': Buffer.from('504b03040000ff00', 'hex'),
    };
    for (const [path, content] of Object.entries(planted)) home.write(staged(path), content);
    rmSync(home.path(staged('PAI/USER/README.md')));
    symlinkSync('../../tree/PAI/USER', home.path(staged('out')));
    symlinkSync('README.md', home.path(staged('in')));
    execFileSync('mkfifo', [home.path(staged('pipe'))]);

    const verdict = await pulseJson(home, 'release', 'check', home.path(staged('')));
    expect(verdict.gates.map(({ passed }) => passed)).toEqual([false, false, false, false, false]);
    expect(where(verdict)).toEqual([
      'PAI/USER/Diary.md:null zone',
      'PAI/USER/README.md:null zone',
      'acct-0042.txt:null infrastructure',
      'archive.zip:null unscanned',
      'off.js:3 secret',
      'out:null unscanned',
      'pipe:null unscanned',
      'wide.txt:2 identity',
      'deep/.env.prod:null env',
    ]);
    const { code, stdout } = await pulse(home, 'release', 'check', home.path(staged('')));
    expect([code, stdout.includes('off.js:3: a secret'), stdout.includes('ghp_')]).toEqual([1, true, false]);
  });
});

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
