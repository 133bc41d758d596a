import { Client, CommandError } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import {
  cell,
  formatTime,
  paint,
  paintStatus,
  plain,
  printTable,
  printWarnings,
  report,
  textFromArguments,
} from '../../../daemon/lib/command/terminal.ts';
import type { CreatedTask } from '../responses.ts';

interface Delivery {
  channel?: string;
  priority?: string;
}

export async function remind({
  home,
  json,
  args,
  options,
}: Invocation<Delivery & { when?: string }>): Promise<void> {
  const { when, channel, priority } = options;
  const text = await textFromArguments(args);
  if (!text)
    throw new CommandError(
      'invalid_request',
      'Say when and what, as in: pulse remind "tomorrow at 9 call the dentist"',
    );

  const [path, body] = when
    ? ['/assistant/tasks', { when, action: { message: text, channel, priority } }]
    : ['/assistant/reminders', { text, channel, priority }];
  report(json, await new Client(home).call<'createReminder'>('POST', path, body), printCreated);
}

export async function add(
  invocation: Invocation<
    Delivery & { message?: string; prompt?: string; command?: string; assistant?: string }
  >,
): Promise<void> {
  const { home, json, args, options } = invocation;
  const { message, prompt, command, channel, priority, assistant } = options;
  if ([message, prompt, command].filter(Boolean).length !== 1)
    throw new CommandError('invalid_request', 'Give one of --message, --prompt and --command.');

  const action = {
    type: message ? 'notify' : prompt ? 'prompt' : 'script',
    message,
    prompt,
    command,
    channel,
    priority,
  };
  const body = { when: args[0], action, assistant };
  report(json, await new Client(home).call<'createTask'>('POST', '/assistant/tasks', body), printCreated);
}

function printCreated({ id, understood, description, warnings }: CreatedTask): void {
  console.log(`${understood}: ${cell(description, 200)}`);
  console.log(paint('dim', `To cancel it: pulse assistant tasks cancel ${id}`));
  printWarnings(warnings);
}

export async function list({ home, json, options }: Invocation<{ all?: boolean }>): Promise<void> {
  const answer = await new Client(home).get<'listTasks'>(
    '/assistant/tasks',
    options.all ? { all: 'true' } : {},
  );
  report(json, answer, ({ tasks, timezone, problems }) => {
    const rows = tasks.map(({ name, status, schedule, schedule_description, next_run_at, details }) => [
      'action' in details ? details.id : paint('dim', 'job'),
      cell(name, 50),
      paintStatus(status),
      formatTime(next_run_at, timezone),
      cell(schedule_description ?? schedule, 200),
    ]);
    if (rows.length > 0) printTable(['ID', 'TASK', 'STATUS', 'NEXT', 'SCHEDULE'], rows);
    else console.log('There are no tasks. Set one with `pulse remind`.');
    printWarnings(problems);
  });
}

export async function show({ home, json, args: [id = ''] }: Invocation): Promise<void> {
  const task = await new Client(home).get<'getTask'>(`/assistant/tasks/${encodeURIComponent(id)}`);
  report(json, task, ({ action, status, created_by, schedule_description, timezone, runs }) => {
    console.log(`${action.type}: ${plain(action.command ?? action.prompt ?? action.message ?? '')}`);
    if (schedule_description) console.log(schedule_description);
    console.log(`It is ${status}, and was made by ${cell(created_by)}.`);
    const rows = runs.map((run) => [
      formatTime(run.started_at ?? run.scheduled_at, timezone),
      paintStatus(run.status),
      cell(run.reason ?? run.output, 300),
    ]);
    if (rows.length > 0) printTable(['TIME', 'STATUS', 'RESULT'], rows);
  });
}

export async function cancel({ home, json, args: [id = ''] }: Invocation): Promise<void> {
  const task = await new Client(home).call<'cancelTask'>(
    'DELETE',
    `/assistant/tasks/${encodeURIComponent(id)}`,
  );
  report(json, task, ({ description, status }) => console.log(`"${cell(description)}" is ${status}.`));
}
