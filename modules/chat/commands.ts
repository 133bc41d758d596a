import { DAY_MS, MINUTE_MS } from '../../daemon/clock.ts';
import { parseSlashCommand } from '../../daemon/lib/text/slash-command.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { plural } from '../../daemon/text.ts';
import type { Answer } from '../agent/index.ts';
import type { Decisions } from './decisions.ts';
import type { StoredMessage } from './inbox.ts';
import type { Replies } from './replies.ts';

const DEFAULT_SNOOZE_MINUTES = 10;
const LONGEST_SNOOZE_MS = 30 * DAY_MS;

export interface CommandCall {
  context: ModuleContext;
  message: StoredMessage;
  args: string;
  decisions: Decisions;
  replies: Replies;
  /** Where the output goes, if the command came from a group. */
  privateChat: string | undefined;
  /** Ends the chat's current turn. False if there was none. */
  stop(): Promise<boolean>;
}

export interface ChatCommand {
  name: string;
  /** Those without one are sent by buttons, and are in no menu. */
  summary?: string;
  /** What it throws is the reply. */
  run(call: CommandCall): string | Promise<string>;
}

export function parseCommand(text: string): { name: string; args: string } | undefined {
  const command = parseSlashCommand(text);
  return command && { ...command, name: command.name.toLowerCase() };
}

/** Their replies say nothing of the user's files, jobs, rules or spending. */
const PUBLIC_COMMANDS = ['start', 'help', 'stop', 'new', 'allow', 'deny', 'pick', 'ack', 'snooze'];

/** Whether this is a command whose output a group must not see. No model stands between it and the chat. */
export function hasPrivateOutput(text: string): boolean {
  const command = parseCommand(text);
  return command !== undefined && !PUBLIC_COMMANDS.includes(command.name);
}

export async function listCommands(context: ModuleContext): Promise<{ name: string; summary: string }[]> {
  const own = CHAT_COMMANDS.flatMap(({ name, summary }) => (summary ? [{ name, summary }] : []));
  const agents = (await context.use('agent')?.slashCommands()) ?? [];
  return [...own, ...agents.filter(({ name }) => !own.some((command) => command.name === name))];
}

function decision(name: Answer['decision']): ChatCommand {
  return {
    name,
    run({ context, message, args, decisions }) {
      const [id = '', ...words] = args.split(/\s+/);
      const answer = { decision: name, answer: words.join(' ') || undefined };
      return decisions.decide(context.need('agent'), message, id, answer);
    },
  };
}

function notificationId(context: ModuleContext, id: string): string {
  if (context.need('notify').find(id)) return id;
  throw new Error('There is no notification with that id. `pulse notifications list` shows them.');
}

async function runJob({ context, message, args: name, replies, privateChat }: CommandCall): Promise<string> {
  if (!name) throw new Error('Name the job, as in /run backup. /jobs lists them.');
  const cron = context.need('cron');
  const { id, finished } = cron.runJob(name, 'manual');
  replies.say(message.surface, { chat: privateChat ?? message.chat }, `Started ${name}.`);

  await finished;
  const { status, reason, output } = cron.findRun(id) ?? {};
  if (status === 'quiet')
    return reason ? `${name} finished. ${reason}` : `${name} finished, with nothing to report.`;
  return status === 'ok' ? `${name} finished.\n${output}` : `${name}: ${status}. ${reason}`;
}

/** These never wait for a turn to end. The agent's own commands do. */
export const CHAT_COMMANDS: ChatCommand[] = [
  { name: 'start', run: () => 'This is Pulse. Write to me, or send /help for the commands.' },
  {
    name: 'help',
    summary: 'List the commands',
    run: async ({ context }) =>
      (await listCommands(context)).map(({ name, summary }) => `/${name}: ${summary}`).join('\n'),
  },
  {
    name: 'stop',
    summary: 'End the current turn',
    run: async ({ stop }) => ((await stop()) ? 'Stopped.' : 'Nothing is running.'),
  },
  {
    name: 'jobs',
    summary: 'List the scheduled jobs',
    run: ({ context }) =>
      context
        .need('cron')
        .listJobs()
        .map(({ name, status, description, problem }) => `${name}: ${status}. ${problem ?? description}`)
        .join('\n') || 'There are no jobs. Add a [[job]] to PULSE.toml.',
  },
  { name: 'run', summary: 'Run a job now: /run NAME', run: runJob },
  decision('allow'),
  decision('always'),
  decision('deny'),
  {
    name: 'pick',
    run({ context, message, args, decisions }) {
      const [id = '', question, option] = args.split(/\s+/);
      return decisions.pick(context.need('agent'), message, id, [Number(question), Number(option)]);
    },
  },
  {
    name: 'ack',
    run({ context, args }) {
      context.need('notify').acknowledge(notificationId(context, args));
      return 'Acknowledged.';
    },
  },
  {
    name: 'snooze',
    run({ context, args }) {
      const [id = '', written = DEFAULT_SNOOZE_MINUTES] = args.split(/\s+/);
      const minutes = Number(written);
      if (!Number.isInteger(minutes) || minutes < 1 || minutes * MINUTE_MS > LONGEST_SNOOZE_MS)
        throw new Error('Give the time in minutes, up to 30 days, as in /snooze ID 60.');

      const untilMs = context.clock.now() + minutes * MINUTE_MS;
      context.need('notify').snooze(notificationId(context, id), untilMs);
      return `Snoozed for ${plural(minutes, 'minute')}.`;
    },
  },
];
