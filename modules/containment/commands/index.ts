import type { Command } from 'commander';
import { lazily } from '../../../daemon/lib/command/invocation.ts';

export function addCommands(program: Command): void {
  const hooks = program.command('hooks').description("add Pulse's guards to Claude Code");
  const summaries = { install: 'add the guards to a settings file', uninstall: 'take them out again' };
  for (const name of ['install', 'uninstall'] as const) {
    hooks
      .command(name)
      .description(summaries[name])
      .option('--settings <file>', 'the settings file (default: ~/.claude/settings.json)')
      .option('-y, --yes', 'do not ask first')
      .action(lazily(() => import('./hooks.ts'), name));
  }
  program
    .command('guard')
    .description("judge a PreToolUse hook's JSON on standard input, and exit with 2 to block the write")
    .action(lazily(() => import('./guard.ts'), 'guard'));

  const release = program.command('release').description('make a copy of your setup that is safe to share');
  const load = () => import('./release.ts');
  release
    .command('audit')
    .description('list what is private and outside the zones')
    .action(lazily(load, 'audit'));
  release
    .command('create <version>')
    .description('stage a clean copy, and check it')
    .action(lazily(load, 'create'));
  release
    .command('check <dir>')
    .description('run the five gates on a staged copy')
    .action(lazily(load, 'check'));
}
