import type { Command } from 'commander';
import { lazily } from '../../../daemon/lib/command/invocation.ts';

export function addCommands(program: Command): void {
  const user = program.command('user').description('search and check the USER folder');
  user
    .command('search <words...>')
    .description('search your files')
    .option('-n, --limit <count>', 'how many results', '10')
    .action(lazily(() => import('./search.ts'), 'search'));
  user
    .command('lint')
    .description('report where your files breach the schema')
    .action(lazily(() => import('./lint.ts'), 'lint'));

  program
    .command('interview')
    .description('fill the gaps in your USER folder, one question at a time')
    .option('--phase <number>', 'only this phase, from 1 to 5')
    .option('--list', 'list the open questions, and ask none')
    .option('--restart', 'ask again what was skipped')
    .action(lazily(() => import('./interview.ts'), 'interview'));
}
