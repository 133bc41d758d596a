import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { pulse, pulseJson } from '../support/command.ts';
import { containedHome, GITHUB_TOKEN } from '../support/containment.ts';
import { filesIn } from '../support/files-in.ts';
import { ENCODINGS, makeHome } from '../support/home.ts';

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

  it('keeps a zone out however it is spelt, and reports one that matches nothing', async () => {
    const home = containedHome(
      { 'Sante\u0301/a.md': 'a', 'Journal/a.md': 'a', 'Letters/a.md': 'a', 'Taxes/a.md': 'a' },
      'zones.mine = ["Sant\u00e9/**", "journal/**", "./docs/../letters/", "TAXES", "Dairy/**"]',
    );
    home.write('PULSE.toml', home.read('PULSE.toml').replace('TAXES', home.path('tree/taxes/**')));
    const verdict = await pulseJson(home, 'release', 'create', '1');

    expect(Object.keys(filesIn(verdict.dir))).toEqual(['README.md']);
    expect(verdict.unmatched_zones).toEqual([{ zone: 'mine', pattern: 'Dairy/**' }]);
    expect((await pulse(home, 'release', 'audit')).stdout).toMatch(/matches nothing.*Dairy/);
    expect(where(await pulseJson(home, 'release', 'check', home.path('tree')))).toContain(
      'Journal/a.md:null zone',
    );
  });

  it('leaves out conflict copies, and fails on a comment or an unfinished merge', async () => {
    const copies = ['.stversions/USER/Diary.md', 'README 2.md', 'a.sync-conflict-20260101-120000-ABCDEFG.md'];
    const home = containedHome({
      ...Object.fromEntries(copies.map((path) => [path, 'Old'])),
      'Chapter 2.md': 'Two\n%%a doubt%%',
      'run.sh': 'printf 100%%\n<<<<<<< HEAD\na\n=======\nb\n>>>>>>> other\n',
      'run-backup.sh': 'true',
    });
    const verdict = await pulseJson(home, 'release', 'create', '1');

    expect(Object.keys(filesIn(verdict.dir)).sort()).toEqual([
      'Chapter 2.md',
      'README.md',
      'run-backup.sh',
      'run.sh',
    ]);
    expect(verdict.conflict_copies).toEqual(['.stversions', ...copies.slice(1)]);
    expect([verdict.passed, where(verdict)]).toEqual([
      false,
      ['Chapter 2.md:2 comment', 'run.sh:2 conflict'],
    ]);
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
