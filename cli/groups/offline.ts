import type { Command } from 'commander';
import { lazily } from '../../daemon/lib/command/invocation.ts';

/** Commands that need no daemon, and draw on the checks or on several modules. Two join a module's group. */
export function addOfflineCommands(program: Command): void {
  const groupNamed = (name: string): Command =>
    program.commands.find((command) => command.name() === name) ?? program.command(name);

  program
    .command('check <name>')
    .description('run a built-in check: health, email, calendar, github, github-work, disk or review')
    .action(lazily(() => import('../commands/check.ts'), 'check'));
  groupNamed('jobs')
    .command('simulate')
    .description('list what would run, and the most that it could cost')
    .option('--days <count>', 'how many days', '7')
    .option('--from <time>', 'start from this ISO 8601 time')
    .action(lazily(() => import('../commands/simulate.ts'), 'simulate'));
  groupNamed('assistant')
    .command('agenda')
    .description('print the calendar and the mail that the heartbeat and the brief read')
    .option('--from <time>', 'an ISO 8601 time (default: now)')
    .option('--to <time>', 'an ISO 8601 time (default: a day later)')
    .option('--mail', 'include the newest unread mail')
    .action(lazily(() => import('../commands/agenda.ts'), 'agenda'));
}
