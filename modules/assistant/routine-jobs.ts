import type { AssistantConfig } from './config.ts';

export const JOB_TYPE = 'assistant';
export const HEARTBEAT_JOB = 'da-heartbeat';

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
