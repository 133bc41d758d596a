import { expect, it } from 'vitest';
import { run } from '../support/command.ts';
import { job, makeHome, PULSE } from '../support/home.ts';

it('completes commands, flags, choices and job names in bash, running none of them', async () => {
  const home = makeHome({ config: job('back up $(touch ran)', { command: ':' }) });
  home.write('../bin/pulse', `#!/bin/sh\nexec '${process.execPath}' '${PULSE}' "$@"`, 0o755);
  const script = `eval "$(pulse completions bash)"
    try() { COMP_WORDS=(pulse "$@"); COMP_CWORD=$#; _pulse; echo "\${COMPREPLY[*]}"; }
    try res; try doctor --on; try menubar --format w; try jobs --home "$1" why b`;

  const { stdout } = await run('bash', ['--norc', '-c', script, '-', home.dir], {
    env: home.env,
    cwd: home.dir,
  });

  expect(stdout.split('\n')).toEqual([
    'restart restore',
    '--online',
    'waybar',
    'back\\ up\\ \\$\\(touch\\ ran\\)',
    '',
  ]);
  expect(home.has('ran')).toBe(false);
});
