import type { Command } from 'commander';
import { lazily } from '../../../daemon/lib/command/invocation.ts';

export function addCommands(program: Command): void {
  const talking = (command: Command): Command =>
    command
      .option('-c, --conversation <key>', 'continue the conversation with this key or id')
      .option('-m, --model <model>', 'haiku, sonnet, opus or a full id');

  talking(program.command('ask [question...]'))
    .description('ask the agent, with the arguments or standard input')
    .option('--schema <file>', 'print JSON that fits this JSON schema')
    .option('--outside <source>', 'say that someone else wrote some of the text, as with a piped mail')
    .action(lazily(() => import('./ask.ts'), 'ask'));
  talking(program.command('chat'))
    .description('talk to the agent, with slash commands and approvals')
    .action(lazily(() => import('./chat.ts'), 'chat'));

  const load = () => import('./approvals.ts');
  const approvals = program.command('approvals').description('answer what the agent is waiting for');
  approvals
    .command('list')
    .description('show the calls and questions that wait')
    .action(lazily(load, 'list'));
  approvals.command('allow <id>').description('allow a call once').action(lazily(load, 'allow'));
  approvals
    .command('always <id>')
    .description('allow it, and save the narrowest rule')
    .action(lazily(load, 'always'));
  approvals.command('deny <id> [why...]').description('refuse a call').action(lazily(load, 'deny'));
  approvals.command('answer <id> <text...>').description('answer a question').action(lazily(load, 'allow'));
}
