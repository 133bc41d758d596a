import type { JobOutcome, JobRequest, JobType } from '../cron/index.ts';
import type { Assistant } from './assistant.ts';
import type { AssistantConfig } from './config.ts';
import { taskIdOf } from './tasks/task.ts';

export const JOB_TYPE = 'assistant';
export const HEARTBEAT_JOB = 'da-heartbeat';

type Routine = (assistant: Assistant, request: JobRequest) => Promise<JobOutcome>;

const ROUTINES = new Map<string, () => Promise<Routine>>([
  [HEARTBEAT_JOB, async () => (await import('./heartbeat/heartbeat.ts')).heartbeatJob],
  ['da-diary', async () => (await import('./growth/growth.ts')).diaryJob],
  ['da-growth', async () => (await import('./growth/growth.ts')).growthJob],
  ['da-brief', async () => (await import('./brief.ts')).briefJob],
]);

/** The routines that are switched on. They send their own messages, so their output is only history. */
export function routineJobs({ da }: AssistantConfig): { name: string }[] {
  const jobs = [
    da.heartbeat && { name: HEARTBEAT_JOB, schedule: da.heartbeat_schedule },
    da.growth && { name: 'da-diary', schedule: da.diary_schedule },
    da.growth && { name: 'da-growth', schedule: da.growth_schedule },
    da.brief && { name: 'da-brief', schedule: da.brief_schedule },
  ];
  return jobs.flatMap((job) => (job ? [{ ...job, type: JOB_TYPE, output: [] }] : []));
}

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
