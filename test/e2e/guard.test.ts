import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { pulse, spawnPulse } from '../support/command.ts';
import { containedHome, GITHUB_TOKEN } from '../support/containment.ts';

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
