import type { Command } from 'commander';
import { lazily } from '../../../daemon/lib/command/invocation.ts';

export function addCommands(program: Command): void {
  program
    .command('life')
    .description('look at your USER folder as a whole')
    .command('tier')
    .description('rate it on the .life scale, and say what would raise each dimension')
    .action(lazily(() => import('./tier.ts'), 'tier'));
}
