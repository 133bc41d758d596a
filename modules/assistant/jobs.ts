import type { JobOutcome, JobRequest, JobType } from '../cron/index.ts';
import type { Assistant } from './assistant.ts';
import { HEARTBEAT_JOB } from './routine-jobs.ts';
import { taskIdOf } from './tasks/task.ts';

type Routine = (assistant: Assistant, request: JobRequest) => Promise<JobOutcome>;

const ROUTINES = new Map<string, () => Promise<Routine>>([
  [HEARTBEAT_JOB, async () => (await import('./heartbeat/heartbeat.ts')).heartbeatJob],
  ['da-diary', async () => (await import('./growth/growth.ts')).diaryJob],
  ['da-growth', async () => (await import('./growth/growth.ts')).growthJob],
  ['da-brief', async () => (await import('./brief.ts')).briefJob],
]);

export function assistantJobType(assistant: Assistant): JobType {
  const run: JobType = async (request) => {
    const load = ROUTINES.get(request.job.name) ?? (async () => (await import('./tasks/fire.ts')).fireTask);
    return (await load())(assistant, request);
  };
  run.titleOf = (name) => assistant.tasks.store.find(taskIdOf(name))?.description;
  return run;
}

/** The slot that a run stands for, unless it was started outside its schedule. */
export function slotOf(assistant: Assistant, { runId }: JobRequest): number | undefined {
  const slot = runId === undefined ? undefined : assistant.context.need('cron').findRun(runId)?.scheduled_at;
  return slot ? Date.parse(slot) : undefined;
}
