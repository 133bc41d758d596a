import { MINUTE_MS } from '../../../daemon/clock.ts';
import { describeTime } from '../../../daemon/lib/time/wall-time.ts';
import type { JobOutcome, JobRequest } from '../../cron/index.ts';
import type { Assistant } from '../assistant.ts';
import { slotOf } from '../jobs.ts';
import { AGENT_AUTHOR, BACKGROUND_OWNER, type Task, taskIdOf } from './task.ts';

const ON_TIME_MS = 2 * MINUTE_MS;

/** One run of a task's job. */
export async function fireTask(assistant: Assistant, request: JobRequest): Promise<JobOutcome> {
  const { context, tasks } = assistant;
  const cron = context.need('cron');
  const task = tasks.store.find(taskIdOf(request.job.name));
  if (!task)
    return {
      output: '',
      failure: 'The type assistant is only for the jobs that the assistant makes.',
      isFinal: true,
    };
  if (task.status !== 'active') return { output: '' };

  const nowMs = context.clock.now();
  const [run, earlier] = cron.listRuns(request.job.name, 2);
  const cutOffSlot = run?.trigger === 'catch-up' ? earlier?.scheduled_at : undefined;
  const dueMs =
    task.schedule.type === 'once'
      ? Date.parse(task.schedule.at)
      : (slotOf(assistant, request) ?? Date.parse(cutOffSlot ?? ''));
  const lateNote =
    nowMs - dueMs > ON_TIME_MS ? `Late, this was due ${describeTime(dueMs, context.timezone)}: ` : '';

  const { type, message = '', channel, priority } = task.action;
  const deliver = (title: string, text: string, isWorker = false): void => {
    const channels = assistant.channelsFor(channel ? [channel] : undefined);
    context.need('notify').send({
      source: `job:${request.job.name}`,
      title,
      message: lateNote + context.secrets.redact(text),
      channels: channels.filter((name) => !isWorker || name !== 'voice'),
      priority,
    });
  };

  if (type === 'notify') {
    context.db.transaction(() => {
      deliver('Reminder', message);
      tasks.store.markFired(task.id, nowMs);
    });
    return { output: lateNote + message };
  }

  // It throws while the outbox is down, before anything is spent on a result that could not be sent.
  context.need('notify');
  // A run that is tried again after a transient failure has fired already.
  if ((run?.attempts ?? 1) === 1) tasks.store.markFired(task.id, nowMs);
  const outcome = await (type === 'prompt' ? runPrompt : runScript)(assistant, task, request);
  if (!outcome.failure && !request.signal.aborted && !cron.isQuiet(outcome.output, outcome)) {
    const { isWorker } = await assistant.identity(task.assistant);
    deliver(task.description, outcome.output.trim(), isWorker);
  }
  return outcome;
}

async function runPrompt(
  assistant: Assistant,
  task: Task,
  { spentUsd, signal }: JobRequest,
): Promise<JobOutcome> {
  const agent = assistant.context.need('agent');
  const { mode, allow } = await agent.standingRights();
  if (mode === 'plan' && task.created_by.startsWith(AGENT_AUTHOR))
    return {
      output: '',
      failure:
        "The prompt was not run. The mode is plan, which stops the agent's tasks. Change mode under [agent].",
    };

  const { slug, autonomy } = await assistant.identity(task.assistant);
  const conversation = agent.openConversation({
    owner: BACKGROUND_OWNER + slug,
    title: task.description,
    model: task.action.model,
  });
  const budgetUsd = autonomy.cost_ceiling_per_action ?? undefined;
  const result = await agent.ask(
    {
      conversation,
      // The first line keeps a prompt that starts with a slash from being taken as a command.
      text: `This task is now due:\n${task.action.prompt}`,
      source: 'assistant:task',
      budgetUsd,
      unattended: { allow: task.allow?.filter((rule) => allow.includes(rule)) ?? [] },
      outside: task.outside,
    },
    signal,
  );
  const outcome = agent.toJobOutcome(result, { spentUsd, budgetUsd });
  const hint = " A task's budget is cost_ceiling_per_action in the identity, if that is set.";
  return result.status === 'budget' ? { ...outcome, failure: outcome.failure + hint } : outcome;
}

function runScript({ context }: Assistant, task: Task, request: JobRequest): Promise<JobOutcome> {
  const { command = '' } = task.action;
  const { job, signal } = request;
  return task.agent_command
    ? context.need('agent').runCommand({ command, ...task.agent_command, timeoutMs: job.timeout_ms, signal })
    : context.need('cron').typeNamed('script')({ ...request, job: { ...job, command } });
}
