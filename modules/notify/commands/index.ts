import type { Command } from 'commander';
import { collect, lazily } from '../../../daemon/lib/command/invocation.ts';

export function addCommands(program: Command): void {
  program
    .command('notify [message...]')
    .description('send yourself a message, from the arguments or standard input')
    .option('-t, --title <title>', 'its title')
    .option(
      '-c, --channel <name>',
      'a channel; repeat it for several (default: those that are set up)',
      collect,
    )
    .option('-p, --priority <priority>', 'low, normal or urgent')
    .option('-k, --key <key>', 'send it only once, however often this key comes within the window')
    .option('--ack-within <time>', 'escalate unless it is acknowledged in this time, such as 15m')
    .option('--escalate-to <channel>', 'where it then goes; repeat it for several', collect)
    .action(lazily(() => import('./notify.ts'), 'notify'));

  const load = () => import('./notifications.ts');
  const notifications = program.command('notifications').description('list, acknowledge and snooze messages');
  notifications
    .command('list')
    .description('list the latest messages and what became of them')
    .option('-n, --limit <count>', 'how many', '20')
    .action(lazily(load, 'list'));
  notifications.command('ack <id>').description('acknowledge a message').action(lazily(load, 'ack'));
  notifications
    .command('snooze <id> [time]')
    .description('send a message again later, such as in 2h (default: 10m)')
    .action(lazily(load, 'snooze'));
}
