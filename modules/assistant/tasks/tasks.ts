import { join } from 'node:path';
import { PulseError } from '../../../daemon/errors.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import type { CronService, JobOverview } from '../../cron/index.ts';
import type { AssistantConfig } from '../config.ts';
import { JOB_TYPE, routineJobs } from '../routine-jobs.ts';
import { TaskStore } from './store.ts';
import { jobNameOf, type Task, taskIdOf, timingOf } from './task.ts';

/** A reminder can fail only while the outbox is down, and this outlasts that module's back-off. */
const REMINDER_RETRIES = 10;

interface TaskOwner {
  context: ModuleContext<AssistantConfig>;
  channelsFor(): string[];
}

/** Keeps each active task on the scheduler as a job, and ends it when it has no slot left. */
export class Tasks {
  readonly store: TaskStore;
  /** Where the original's command keeps its tasks, and where its design says that it does. */
  readonly originalFiles: string[];
  private readonly assistant: TaskOwner;

  constructor(assistant: TaskOwner) {
    const { db, paths } = assistant.context;
    this.assistant = assistant;
    this.store = new TaskStore(db);
    this.originalFiles = ['state/da', 'Assistant/state'].map((folder) =>
      join(paths.home, folder, 'scheduled-tasks.jsonl'),
    );
  }

  find(id: string): Task {
    const task = this.store.find(id) ?? this.store.find(taskIdOf(id));
    if (task) return task;
    throw new PulseError(
      'not_found',
      `There is no task "${id.slice(0, 100)}". \`pulse assistant tasks\` lists them.`,
    );
  }

  cancel(id: string): Task {
    this.store.end(this.find(id).id, 'cancelled', this.assistant.context.clock.now());
    this.schedule();
    return this.find(id);
  }

  schedule(cron: CronService | undefined = this.assistant.context.use('cron')): void {
    const jobs = this.store.active().map((task) => {
      const [schedule, until] = timingOf(task.schedule);
      const retries = task.action.type === 'notify' ? REMINDER_RETRIES : 0;
      return {
        name: jobNameOf(task),
        type: JOB_TYPE,
        schedule,
        until,
        retries,
        budget_usd: task.action.type === 'prompt' ? undefined : 0,
        day_match: 'both',
        output: [],
      };
    });
    cron?.setJobs(JOB_TYPE, [...routineJobs(this.assistant.context.config), ...jobs]);
  }

  /** Runs what is owed but has no slot, as after a crash in mid-run or an import, and ends what is over. */
  settle(): void {
    const cron = this.assistant.context.use('cron');
    for (const { task, job } of this.withIdleJobs(this.store.active())) {
      if (isOwed(task, job, this.assistant.context.clock.now())) cron?.runJob(job.name, 'catch-up');
      else this.endIfOver(task, job);
    }
  }

  settleAfterRun(jobName: string): void {
    const finished = this.store.find(taskIdOf(jobName));
    if (finished?.status !== 'active' || this.assistant.context.signal.aborted) return;

    for (const { task, job } of this.withIdleJobs([finished])) {
      const beginsStreak =
        job.failures === 1 && job.last_run?.status !== 'interrupted' && !job.last_run?.is_transient;
      if (beginsStreak && job.next_run_at !== null) this.reportFailure(task);
      if (!isOwed(task, job, this.assistant.context.clock.now())) this.endIfOver(task, job);
    }
  }

  private withIdleJobs(tasks: Task[]): { task: Task; job: JobOverview }[] {
    const jobs = tasks.length > 0 ? this.assistant.context.use('cron')?.listJobs() : [];
    const byName = new Map(jobs?.map((job) => [job.name, job]));
    return tasks.flatMap((task) => {
      const job = byName.get(jobNameOf(task));
      const isIdle = job?.type === JOB_TYPE && job.status !== 'paused' && job.last_run?.status !== 'running';
      return isIdle && !job.last_run?.retry_at ? [{ task, job }] : [];
    });
  }

  private endIfOver(task: Task, { next_run_at, last_run }: JobOverview): void {
    const { context } = this.assistant;
    const hasFailed = last_run !== null && last_run.status !== 'ok' && last_run.status !== 'quiet';
    const outbox = context.use('notify');
    if (next_run_at !== null || (hasFailed && !outbox)) return;

    context.db.transaction(() => {
      this.store.end(task.id, 'completed', context.clock.now());
      // The scheduler reports a transient failure itself.
      if (hasFailed && !last_run.is_transient) this.reportFailure(task);
    });
    this.schedule();
  }

  private reportFailure(task: Task): void {
    const { context } = this.assistant;
    context.use('notify')?.send({
      source: `job:${jobNameOf(task)}`,
      title: 'A task failed',
      message: context.secrets.redact(
        `"${task.description}" did not finish. To see why: pulse assistant tasks show ${task.id}`,
      ),
      channels: this.assistant.channelsFor(),
    });
  }
}

/** A prompt or a script counts as fired once it has begun, so neither ever runs twice for one slot. */
function isOwed(
  { schedule, last_fired }: Task,
  { next_run_at, last_run }: JobOverview,
  nowMs: number,
): boolean {
  const cutOffSlot = last_run?.status === 'interrupted' ? last_run.scheduled_at : null;
  const dueAt = schedule.type === 'once' && next_run_at === null ? schedule.at : cutOffSlot;
  if (dueAt === null || Date.parse(dueAt) > nowMs) return false;
  return last_fired === null || Date.parse(last_fired) < Date.parse(dueAt);
}
