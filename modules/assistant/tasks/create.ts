import { randomInt } from 'node:crypto';
import { isoTime, SECOND_MS } from '../../../daemon/clock.ts';
import { PulseError } from '../../../daemon/errors.ts';
import { describeTime } from '../../../daemon/lib/time/wall-time.ts';
import { truncate } from '../../../daemon/text.ts';
import type { Assistant } from '../assistant.ts';
import type { CreatedTask } from '../responses.ts';
import { quietHoursWarning } from './quiet-hours.ts';
import {
  type Origin,
  type TaskDefinition,
  type TaskRequest,
  type TaskSchedule,
  TEXT_KEY,
  timingOf,
} from './task.ts';

const MAX_ACTIVE_TASKS = 500;

export async function createTask(
  assistant: Assistant,
  request: TaskRequest,
  origin: Origin,
): Promise<CreatedTask> {
  const { clock, timezone, need } = assistant.context;
  const { action, when } = request;
  if (when && request.schedule) throw invalid('Give when or schedule, not both.');
  if (action.type === 'prompt' && !need('agent').hasModel())
    throw new PulseError(
      'model_not_configured',
      'A prompt task needs a model. Set ANTHROPIC_API_KEY in .env.',
    );
  if (
    request.assistant &&
    (await assistant.identity(request.assistant)).isWorker &&
    action.channel === 'voice'
  )
    throw invalid('Only the primary assistant speaks. Choose another channel for a worker.');

  const words = when ? await import('../words/read.ts') : undefined;
  const nowMs = clock.now();
  const written = words?.readWhen(when ?? '', nowMs, timezone) ?? request.schedule;
  const atOnce: TaskSchedule = { type: 'once', at: isoTime(nowMs - (nowMs % SECOND_MS)) };
  const definition = defineTask(assistant, { ...request, schedule: written ?? atOnce }, origin);

  const schedule = need('cron').parseSchedule(...timingOf(definition.schedule));
  const nextMs = written ? schedule.next(nowMs) : nowMs;
  if (nextMs === undefined) {
    const cause = `"${schedule.describe()}" has no time still to come: it is now ${describeTime(nowMs, timezone)}.`;
    throw new PulseError('invalid_schedule', `${cause} Give a later time.`);
  }

  const channels = assistant.channelsFor(action.channel ? [action.channel] : undefined);
  const id = `${nowMs}-${randomInt(36 ** 6)
    .toString(36)
    .padStart(6, '0')}`;
  storeTask(assistant, id, definition);
  assistant.tasks.schedule();
  if (!written) assistant.tasks.settle();

  const outbox = need('notify');
  const warnings = [
    action.channel &&
      !outbox.isSetUp(action.channel) &&
      `The channel "${action.channel}" is not set up, so the default channels get it.`,
    !action.channel &&
      channels.every((name) => name === 'log') &&
      'No channel is set up, so it will reach only the log. Set up ntfy, or set channels = ["desktop"] under [da].',
    action.priority !== 'urgent' &&
      channels.some((name) => name !== 'log' && outbox.isSetUp(name)) &&
      quietHoursWarning(assistant, nextMs),
  ].filter((warning) => typeof warning === 'string');
  const isNextNamed = schedule.onceAtMs !== undefined || schedule.firstMs === nextMs;
  const first = isNextNamed
    ? ''
    : `, ${schedule.firstMs ? 'next on' : 'starting'} ${describeTime(nextMs, timezone)}`;
  const understood = `${schedule.describe().replace(/\.$/, '')}${first} (${timezone})`;
  return { ...assistant.tasks.find(id), understood, next_run_at: isoTime(nextMs), channels, warnings };
}

/** Checks a task as it was written, and fills in what it left out. */
export function defineTask(
  assistant: Assistant,
  request: Omit<TaskRequest, 'when'>,
  origin: Origin,
): TaskDefinition {
  const { action, description } = request;
  const key = TEXT_KEY[action.type];
  const text = action[key] ?? (action.type === 'script' ? undefined : description);
  if (!text) throw invalid(`A ${action.type} task needs action.${key}.`);

  const { at, cron, until, type = at ? 'once' : 'recurring' } = request.schedule ?? {};
  const expression = type === 'once' ? at : cron;
  if (!expression) throw invalid(`A ${type} schedule needs schedule.${type === 'once' ? 'at' : 'cron'}.`);
  if (type === 'once' && !/^\d{4}-\d\d-\d\d/.test(expression))
    throw invalid('schedule.at must be a time such as 2030-01-31T09:00. For plain words, use when.');

  const end = (type === 'recurring' && until) || undefined;
  const { onceAtMs } = assistant.context.need('cron').parseSchedule(expression, end);
  return {
    ...origin,
    description: description ?? truncate(text, 200),
    schedule:
      onceAtMs === undefined
        ? { type: 'recurring', cron: expression, until: end }
        : { type: 'once', at: isoTime(onceAtMs) },
    action: { ...action, [key]: text },
    assistant: request.assistant || undefined,
  };
}

export function storeTask(
  { tasks: { store }, context }: Assistant,
  id: string,
  definition: TaskDefinition,
): void {
  if (store.activeCount() >= MAX_ACTIVE_TASKS)
    throw new PulseError(
      'too_many_requests',
      `There are already ${MAX_ACTIVE_TASKS} active tasks. Cancel some.`,
    );
  store.add(id, definition, context.clock.now());
}

function invalid(message: string): PulseError {
  return new PulseError('invalid_request', message);
}
