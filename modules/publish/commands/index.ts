import type { Command } from 'commander';
import { lazily } from '../../../daemon/lib/command/invocation.ts';

export function addCommands(program: Command): void {
  program
    .command('publish')
    .description('write daemon-data.json and a static site from the files that you have flagged')
    .option('--out <dir>', 'where to write (default: site/ in the home)')
    .option('--dry-run', 'only show what would change')
    .action(lazily(() => import('./publish.ts'), 'publish'));
}
