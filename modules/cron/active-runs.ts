import { abortWith } from '../../daemon/abort.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { CronConfig, JobSettings } from './config.ts';
import type { JobList } from './job-list.ts';
import { FAILURES_TO_TRIP, stateAfterRun } from './job-state.ts';
import type { JobType } from './job-types.ts';
import { briefly, type Reports } from './reports.ts';
import { Runner } from './runner.ts';
import type { CronStore, Run, RunResult } from './store.ts';

const CANCELLED = 'Cancelled on request.';
const CRASHED = 'Pulse crashed or was killed during the run.';
const UNSTORED =
  'Its result could not be stored, as happens when the disk is full. `pulse logs` shows the cause.';

/** Whether a crash, a stop or a failed write ended it, and not the user. */
export function wasCutOff({ status, reason }: Run): boolean {
  return status === 'interrupted' && reason !== CANCELLED;
}

export interface ActiveRun {
  id: number;
  /** Resolves once the run's result is stored. */
  finished: Promise<void>;
  cancel(): void;
}

export interface ActiveRunParts {
  context: ModuleContext<CronConfig>;
  store: CronStore;
  list: JobList;
  reports: Reports;
  typeOf(job: JobSettings): JobType;
}

/** Takes each claimed run to its stored result. A job has at most one at a time. */
export class ActiveRuns {
  readonly runner: Runner;
  private readonly byJob = new Map<string, ActiveRun>();
  private readonly parts: ActiveRunParts;

  constructor(parts: ActiveRunParts) {
    this.parts = parts;
    this.runner = new Runner(parts.context);
  }

  of(jobName: string): ActiveRun | undefined {
    return this.byJob.get(jobName);
  }

  /**
   * Marks the runs that the last scheduler left open. The host has already ended their processes. When only this
   * module has restarted, they were not cut off by a crash of Pulse.
   */
  closeUnfinished(): void {
    const { context, store } = this.parts;
    const hasCrashed = !context.health().subsystems.cron?.restarts;
    for (const run of store.interruptUnfinished(hasCrashed ? CRASHED : UNSTORED, context.clock.now())) {
      if (hasCrashed)
        context.log.warn({ job: run.job, run: run.id }, `A run of ${run.job} was cut off by a crash`);
      this.announce('job.finished', run.id);
    }
  }

  launch(job: JobSettings, id: number, input?: string): ActiveRun {
    const { context, store, typeOf } = this.parts;
    const controller = new AbortController();
    const release = abortWith(context.signal, controller);

    let isStarted = false;
    const onAttempt = (): void => {
      store.startAttempt(id, context.clock.now());
      if (!isStarted) this.announce('job.started', id);
      isStarted = true;
    };

    const finished = new Promise<void>((resolve) => {
      context.background(
        async () => {
          try {
            const type: JobType = (request) => typeOf(job)({ ...request, runId: id, input });
            this.finish(
              job,
              id,
              await this.runner.execute({ job, type, signal: controller.signal, onAttempt }),
            );
          } finally {
            release();
            this.byJob.delete(job.name);
            resolve();
          }
        },
        { isLong: true },
      );
    });

    const run = { id, finished, cancel: () => controller.abort(new Error(CANCELLED)) };
    this.byJob.set(job.name, run);
    return run;
  }

  private finish(job: JobSettings, id: number, result: RunResult): void {
    const { context, store, list, reports } = this.parts;
    const nowMs = context.clock.now();
    const succeeded = result.status === 'ok' || result.status === 'quiet';

    context.db.transaction(() => {
      if (!store.finish(id, result, nowMs) || result.status === 'interrupted') return;

      const state = stateAfterRun(list.state(job.name), succeeded, nowMs);
      list.update(job.name, state);
      if (result.status === 'ok') reports.output(id, job, result.output ?? '');
      if (state.failures === FAILURES_TO_TRIP) reports.tripped(id, job, result);
    });

    const facts = { job: job.name, run: id, status: result.status };
    if (succeeded) context.log.debug(facts, `${job.name} finished`);
    else context.log.warn(facts, '%s', `${job.name}: ${result.reason}`);
    this.announce('job.finished', id);
  }

  private announce(type: string, id: number): void {
    const run = this.parts.store.run(id);
    if (run) this.parts.context.events.emit(type, { ...briefly(run), name: run.job, run_id: id });
  }
}
