import type { Command } from 'commander';
import { collect, lazily } from '../../daemon/lib/command/invocation.ts';

export function addAccessCommands(program: Command): void {
  const load = () => import('../commands/token.ts');
  const token = program.command('token').description("print your API token, or manage bots' tokens");
  token
    .command('show', { isDefault: true })
    .description("print the owner's token")
    .action(lazily(load, 'show'));
  token
    .command('create <name>')
    .description('create a token for a bot')
    .requiredOption('-s, --scope <scope>', 'read, notify or agent; repeat it for several', collect)
    .action(lazily(load, 'create'));
  token.command('list').description("list the bots' tokens").action(lazily(load, 'list'));
  token.command('revoke <name>').description("revoke a bot's token").action(lazily(load, 'revoke'));

  program
    .command('open')
    .description('sign your browser in with a one-time link')
    .option('--print', 'only print the link')
    .option('--browser', 'open the browser even when there is no terminal')
    .action(lazily(() => import('../commands/open.ts'), 'open'));
}
