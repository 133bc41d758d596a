import { abortWith } from '../../daemon/abort.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { CronConfig, JobSettings } from './config.ts';
import type { Endings } from './endings.ts';
import type { JobType } from './job-types.ts';
import type { Run } from './responses.ts';
import { Runner } from './runner.ts';
import type { CronStore } from './store.ts';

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
  endings: Endings;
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
    const { context, store, endings } = this.parts;
    const hasCrashed = !context.health().subsystems.cron?.restarts;
    for (const run of store.interruptUnfinished(hasCrashed ? CRASHED : UNSTORED, context.clock.now())) {
      if (hasCrashed)
        context.log.warn({ job: run.job, run: run.id }, `A run of ${run.job} was cut off by a crash`);
      endings.announce('job.finished', run.id);
    }
  }

  launch(job: JobSettings, id: number, input?: string): ActiveRun {
    const { context, store, endings, typeOf } = this.parts;
    const controller = new AbortController();
    const release = abortWith(context.signal, controller);

    let isStarted = false;
    const onAttempt = (): void => {
      store.startAttempt(id, context.clock.now());
      if (!isStarted) endings.announce('job.started', id);
      isStarted = true;
    };

    const finished = new Promise<void>((resolve) => {
      context.background(
        async () => {
          try {
            const type: JobType = (request) => typeOf(job)({ ...request, runId: id, input });
            const spentUsd = store.run(id)?.cost_usd ?? 0;
            const { signal } = controller;
            endings.record(
              job,
              id,
              input,
              await this.runner.execute({ job, type, signal, spentUsd, onAttempt }),
            );
          } finally {
            release();
            this.byJob.delete(job.name);
            resolve();
          }
        },
        { isLong: true, mustFinish: true },
      );
    });

    const run = { id, finished, cancel: () => controller.abort(new Error(CANCELLED)) };
    this.byJob.set(job.name, run);
    return run;
  }
}
