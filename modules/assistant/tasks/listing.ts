import type { JobOverview } from '../../cron/index.ts';
import type { Assistant } from '../assistant.ts';
import type { ListedTask, TaskList } from '../responses.ts';
import { jobNameOf, type Task, timingOf } from './task.ts';

/** The active tasks, soonest first, then the newest `endedLimit` that are over, and then the jobs. */
export function listTasks(assistant: Assistant, endedLimit = 0): TaskList {
  const { store } = assistant.tasks;
  const jobs = new Map(
    assistant.context
      .need('cron')
      .listJobs()
      .map((job) => [job.name, job]),
  );
  const timing = (job: JobOverview | undefined) => ({
    schedule_description: job?.description ?? null,
    next_run_at: job?.next_run_at ?? null,
  });

  const own = [...store.active(), ...store.ended(endedLimit)].map((task): ListedTask => {
    const job = jobs.get(jobNameOf(task));
    jobs.delete(jobNameOf(task));
    const status = job && job.status !== 'ok' ? job.status : task.status;
    return {
      name: task.description,
      schedule: timingOf(task.schedule)[0],
      status,
      source: 'da',
      ...timing(job),
      schedule_description: job?.description ?? describeSchedule(assistant, task),
      details: task,
    };
  });
  own.sort((a, b) => (a.next_run_at ?? 'never').localeCompare(b.next_run_at ?? 'never'));

  const others = [...jobs.values()].map((job): ListedTask => {
    const status = job.status === 'ok' ? 'active' : job.status;
    return { name: job.name, schedule: job.schedule, status, source: 'pulse', ...timing(job), details: job };
  });
  return {
    tasks: [...own, ...others],
    count: own.length + others.length,
    by_source: { da: own.length, pulse: others.length, 'claude-code': 0 },
    timezone: assistant.context.timezone,
    problems: assistant.state.get('task_file_problems') ?? [],
  };
}

/** A task's schedule in words, even when it is over and so has no job. Null if it can no longer be read. */
export function describeSchedule({ context }: Assistant, { schedule }: Task): string | null {
  const cron = context.need('cron');
  try {
    return cron.parseSchedule(...timingOf(schedule)).describe();
  } catch {
    return null;
  }
}
