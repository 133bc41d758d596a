import { abortWith } from '../../daemon/abort.ts';
import { backoffMs, SECOND_MS, sleep } from '../../daemon/clock.ts';
import { messageOf } from '../../daemon/errors.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { truncate } from '../../daemon/text.ts';
import type { CronConfig, JobSettings } from './config.ts';
import type { JobOutcome, JobType } from './job-types.ts';
import { isQuiet } from './quiet.ts';
import { LONGEST_RETRY_MS } from './retries.ts';
import type { RunResult } from './store.ts';

const WARNING_LENGTH = 300;

/** A job type that ignores its signal is left behind after this long, so the job can run again. */
const ABANDON_MS = 10 * SECOND_MS;

export interface Execution {
  job: JobSettings;
  type: JobType;
  signal: AbortSignal;
  /** What the run has cost before it was tried again. */
  spentUsd: number;
  onAttempt(): void;
}

export interface Ending extends RunResult {
  /** Whether the run may be tried again later, if its failure is transient. */
  isRepeatable: boolean;
}

/** Carries out claimed runs: side by side up to the limit, each with its deadline and retries. */
export class Runner {
  private runningCount = 0;
  private readonly waiting = new Set<() => void>();
  private readonly context: ModuleContext<CronConfig>;

  constructor(context: ModuleContext<CronConfig>) {
    this.context = context;
  }

  async execute({ job, type, signal, spentUsd, onAttempt }: Execution): Promise<Ending> {
    let outcome: JobOutcome = { output: '', costUsd: spentUsd };

    for (let attempt = 1; await this.takeTurn(signal); attempt++) {
      let timedOut: boolean;
      try {
        onAttempt();
        ({ outcome, timedOut } = await this.attempt(type, { job, spentUsd: outcome.costUsd ?? 0, signal }));
      } finally {
        this.runningCount--;
        this.admitWaiting();
      }

      if (!outcome.failure && !timedOut) {
        return toResult(outcome, isQuiet(outcome.output, outcome) ? 'quiet' : 'ok', warningOf(outcome));
      }
      if (signal.aborted) break;
      if (attempt > job.retries || outcome.hasChanged || (outcome.isFinal && !timedOut)) {
        const overtime = `Timed out after ${job.timeout_ms / SECOND_MS} s. Raise timeout_ms if it needs longer.`;
        // A job that spent its time waiting for a service has that outage as its reason.
        return timedOut && !outcome.isTransient
          ? toResult(outcome, 'timeout', overtime)
          : toResult(outcome, 'error', outcome.failure ?? null);
      }

      const ceilingMs = Math.max(job.retry_delay_ms, LONGEST_RETRY_MS);
      await sleep(this.context.clock, backoffMs(attempt, job.retry_delay_ms, ceilingMs), signal);
    }

    return toResult(outcome, 'interrupted', messageOf(signal.reason));
  }

  /** Starts as many waiting runs as the limit now allows. */
  admitWaiting(): void {
    for (const admit of this.waiting) {
      if (this.runningCount >= this.context.config.cron.max_concurrent) return;
      admit();
    }
  }

  /** False if the run was aborted before its turn came. */
  private takeTurn(signal: AbortSignal): Promise<boolean> {
    if (signal.aborted) return Promise.resolve(false);

    return new Promise((resolve) => {
      const leave = (admitted: boolean): void => {
        this.waiting.delete(admit);
        signal.removeEventListener('abort', giveUp);
        if (admitted) this.runningCount++;
        resolve(admitted);
      };
      const admit = (): void => leave(true);
      const giveUp = (): void => leave(false);

      signal.addEventListener('abort', giveUp);
      this.waiting.add(admit);
      this.admitWaiting();
    });
  }

  /** The outcome's `costUsd` includes what was spent before. */
  private async attempt(
    type: JobType,
    { job, spentUsd, signal: runSignal }: Pick<Execution, 'job' | 'spentUsd' | 'signal'>,
  ): Promise<{ outcome: JobOutcome; timedOut: boolean }> {
    const { clock } = this.context;
    const controller = new AbortController();
    let timedOut = false;
    let cancelAbandon = (): void => {};

    const abandoned = new Promise<JobOutcome>((resolve) => {
      controller.signal.addEventListener('abort', () => {
        cancelAbandon = clock.after(ABANDON_MS, () =>
          resolve({ output: '', failure: 'It did not stop when told to.' }),
        );
      });
    });
    const release = abortWith(runSignal, controller);
    const cancelDeadline = clock.after(job.timeout_ms, () => {
      timedOut = true;
      controller.abort(new Error("the job's deadline passed"));
    });

    try {
      const outcome = await Promise.race([type({ job, spentUsd, signal: controller.signal }), abandoned]);
      return { outcome: { ...outcome, costUsd: spentUsd + (outcome.costUsd ?? 0) }, timedOut };
    } catch (error) {
      return { outcome: { output: '', failure: messageOf(error), costUsd: spentUsd }, timedOut };
    } finally {
      cancelDeadline();
      cancelAbandon();
      release();
    }
  }
}

/** A run that printed no sentinel and only complained must not pass for one with nothing to say. */
function warningOf({ output, stderr = '', warning }: JobOutcome): string | null {
  if (warning) return warning;
  return !output.trim() && stderr.trim()
    ? `It printed only a warning: ${truncate(stderr.trim(), WARNING_LENGTH)}`
    : null;
}

function toResult(outcome: JobOutcome, status: RunResult['status'], reason: string | null): Ending {
  return {
    status,
    reason,
    exit_code: outcome.exitCode ?? null,
    output: outcome.output.trim(),
    stderr: outcome.stderr?.trim() || null,
    dropped_bytes: outcome.droppedBytes ?? 0,
    is_transient: status === 'error' && outcome.isTransient === true,
    cost_usd: outcome.costUsd ?? 0,
    isRepeatable: !outcome.isFinal && !outcome.hasChanged,
  };
}
