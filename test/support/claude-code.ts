import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, it } from 'vitest';
import { findProgram } from '../../daemon/children.ts';

/** The scratch copy that `.ci/run` installs. The developer's own `claude` is never used. */
const CLAUDE = join(
  import.meta.dirname,
  `../../.counterparts/node_modules/@anthropic-ai/claude-code-linux-${process.arch}/claude`,
);

/**
 * A suite that runs the real Claude Code. It is given the program, and a command prefix that runs its arguments in a
 * network namespace with nothing but loopback. Without either it is skipped, or fails when CI=true.
 */
export function describeWithClaudeCode(title, suite) {
  const [unshare, ip] = ['unshare', 'ip'].map((name) => findProgram(name, `${process.env.PATH}:/usr/sbin`));
  const offline = [
    unshare,
    '--map-root-user',
    '--net',
    '/bin/sh',
    '-c',
    `${ip} link set lo up && exec "$@"`,
    'sh',
  ];
  const canRun =
    unshare && ip && existsSync(CLAUDE) && spawnSync(unshare, [...offline.slice(1), ip, 'link']).status === 0;
  if (canRun) return describe(title, () => suite({ claude: CLAUDE, offline }));

  it(`${title} (needs Claude Code and a network namespace)`, ({ skip }) => {
    const advice = `Run .ci/run on Linux, which installs Claude Code in .counterparts/, to run "${title}".`;
    if (process.env.CI === 'true' && process.platform === 'linux') throw new Error(advice);
    console.warn(`Skipped. ${advice}`);
    skip(advice);
  });
}
