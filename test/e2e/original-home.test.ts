import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { pulseJson, run, runDaemon } from '../support/command.ts';
import { startPulse } from '../support/daemon.ts';
import { job, makeHome, REAL_FILES } from '../support/home.ts';
import { examine, matching } from './findings.ts';

describe.each(['PAI', 'LIFEOS'])("the original's home in %s", (root) => {
  it('runs with its .env, overlay and USER folder, and doctor lists what differs', async () => {
    const home = makeHome({
      name: `.claude/${root}/PULSE`,
      config: '[notifications.ntfy]\ntoken = "$NTFY_SECRET"',
      files: {
        '../../.env': 'A=claude\nB=claude\nANTHROPIC_API_KEY=sk-ant-api03-unused',
        '../.env': 'A=root\nB=root\nC=root',
        '.env': 'A=home',
        '../USER/CONFIG/PULSE.user.toml': job('mine', { command: 'echo $A $B $C' }),
        'manage.sh': 'launchctl load com.pai.pulse.plist',
        '../../../Library/LaunchAgents/com.pai.pulse.plist': '',
      },
    });
    const daemon = await startPulse({ home });
    expect((await daemon.runJob('mine')).output).toBe('home claude root');

    await daemon.saveConfig('C=edited', '../.env');
    expect((await daemon.runJob('mine')).output).toBe('home claude edited');

    expect((await examine(home))('original')).toEqual(
      expect.arrayContaining(
        matching(
          /^warn: .*launchctl bootout/,
          /^warn: manage.sh/,
          /ANTHROPIC_API_KEY.*billed/,
          /^warn: notifications.ntfy.token holds a \$NAME/,
          /side by side/,
        ),
      ),
    );
  });
});

it('reads no .env above any other home', async () => {
  const files = { '../.env': 'A=above', '../../.env': 'A=above' };
  const daemon = await startPulse({
    name: 'projects/PULSE',
    files,
    config: job('mine', { command: 'echo "[$A]"' }),
  });
  expect((await daemon.runJob('mine')).output).toBe('[]');
});

describe.runIf(existsSync(REAL_FILES))("on the original's files", () => {
  it.each([
    ['v5.0.0', 24],
    ['v7.1.1', 9],
  ])('runs the %s config and the v5 USER tree', async (version, jobCount) => {
    const home = makeHome({
      name: 'PAI/PULSE',
      config: readFileSync(join(REAL_FILES, `${version}.PULSE.toml`)),
    });
    cpSync(join(REAL_FILES, 'v5.0.0-USER'), home.path('../USER'), { recursive: true });
    await run('chmod', ['-R', 'u+w', home.root]);
    const daemon = await runDaemon(home);

    const { jobs, warnings } = await pulseJson(home, 'config', 'validate');
    expect(jobs).toHaveLength(jobCount);
    expect(jobs.filter(({ problem }) => problem)).toEqual([]);
    expect(warnings.filter((warning) => warning.includes('Unknown key'))).toEqual([]);

    const index = await daemon.read('/api/user-index');
    expect(index.stats).toMatchObject({ total_files: 48, frontmatter_coverage: 0 });
    expect([index.publish_feed, index.files.filter(({ problem }) => problem)]).toEqual([[], []]);
    expect(index.files.find(({ path }) => path === 'TELOS/GOALS.md')).toMatchObject({
      kind: 'collection',
      item_count: 6,
      interview_phase: 1,
    });
    expect((await daemon.read('/api/user/search?q=favorite+books')).results[0].path).toBe('TELOS/BOOKS.md');
    expect((await daemon.health()).status).toBe('ok');
  });
});
