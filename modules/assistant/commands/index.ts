import type { Command } from 'commander';
import { lazily } from '../../../daemon/lib/command/invocation.ts';

export function addCommands(program: Command): void {
  const tasks = () => import('./tasks.ts');
  const views = () => import('./views.ts');
  const withDelivery = (command: Command): Command =>
    command
      .option('-c, --channel <name>', 'where it goes (default: the channels that are set up)')
      .option('-p, --priority <priority>', 'low, normal, or urgent, which passes quiet hours');

  withDelivery(program.command('remind [words...]'))
    .description('set a reminder in plain words, such as "tomorrow at 9 call the dentist"')
    .option('-w, --when <time>', 'the time, so that all the words are the message')
    .action(lazily(tasks, 'remind'));

  const assistant = program.command('assistant').description("the assistant's identity, tasks and growth");
  const about = (parent: Command, name: string, description: string): Command =>
    parent
      .command(name)
      .description(description)
      .option('-a, --assistant <slug>', 'a worker (default: the primary)');

  about(assistant, 'identity', 'show who the assistant is')
    .option('--regenerate', 'write DA_IDENTITY.md again from the YAML file')
    .action(lazily(() => import('./identity.ts'), 'identity'));
  about(assistant, 'interview', 'create or change an identity, with no model')
    .option('--depth <depth>', 'quick, standard or deep', 'quick')
    .option('--answers <file>', 'take the answers from a YAML or JSON file')
    .option('--worker', 'create a background worker')
    .action(lazily(() => import('./identity.ts'), 'interview'));

  const taskGroup = assistant.command('tasks').description('list, add and cancel reminders and tasks');
  taskGroup
    .command('list', { isDefault: true })
    .description('list the tasks and jobs')
    .option('--all', 'include the tasks that are over')
    .action(lazily(tasks, 'list'));
  withDelivery(about(taskGroup, 'add <when>', 'add a task, at a time in plain words or on a cron expression'))
    .option('--message <text>', 'send this')
    .option('--prompt <text>', 'ask the agent this, and send its answer')
    .option('--command <command>', 'run this in bash, and send its output')
    .action(lazily(tasks, 'add'));
  taskGroup.command('show <id>').description('show a task and its runs').action(lazily(tasks, 'show'));
  taskGroup.command('cancel <id>').description('cancel a task').action(lazily(tasks, 'cancel'));

  about(assistant, 'diary', 'show the latest diary entries')
    .option('-n, --limit <count>', 'how many', '7')
    .action(lazily(views, 'diary'));
  about(assistant, 'opinions', 'show what the assistant has come to believe').action(
    lazily(views, 'opinions'),
  );
  about(assistant, 'growth', 'list the changes to opinions and traits')
    .option('-n, --limit <count>', 'how many', '20')
    .option('--revert <id>', 'undo this change')
    .action(lazily(views, 'growth'));
  assistant.command('heartbeat').description('run one heartbeat now').action(lazily(views, 'heartbeat'));
  assistant.command('brief').description("print today's brief, with no model").action(lazily(views, 'brief'));
}
