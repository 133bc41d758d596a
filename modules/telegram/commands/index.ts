import type { Command } from 'commander';
import { lazily } from '../../../daemon/lib/command/invocation.ts';

export function addCommands(program: Command): void {
  const load = () => import('./users.ts');
  const telegram = program.command('telegram').description('choose who may talk to your Telegram bot');
  telegram
    .command('pair')
    .description('make a one-time code to send to the bot')
    .action(lazily(load, 'pair'));
  telegram.command('users').description('list who is heard').action(lazily(load, 'users'));
  telegram.command('unpair <id>').description('undo a pairing').action(lazily(load, 'unpair'));
}
