import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { LONG_OUTAGE_MS } from '../../daemon/transient.ts';
import type { JobSettings } from './config.ts';
import type { JobList } from './job-list.ts';
import { COOL_DOWN_MS, FAILURES_TO_TRIP, stateAfterRun, stateAfterTransientFailure } from './job-state.ts';
import { briefly, type Reports } from './reports.ts';
import type { Retries } from './retries.ts';
import type { Retry } from './retry-store.ts';
import type { Ending } from './runner.ts';
import type { CronStore, RunResult } from './store.ts';

/** Each run of these has an answer of its own. A frequent script is usually a check, whose next run finds the same things. */
const MODEL_TYPES = ['agent', 'claude'];
/** The modules that add other types report those jobs' failures themselves. */
const USER_TYPES = ['script', ...MODEL_TYPES];

/** Why a run that waits is not tried again. */
export const GIVING_UP = {
  nextSlot: 'Its next slot came first.',
  tooLong: 'It was tried for too long.',
  missed: 'The time to try again was missed, and the job has missed = "skip".',
  runByHand: 'It was run again by hand.',
  cancelled: 'Trying again was cancelled on request.',
} as const;

export interface EndingParts {
  context: ModuleContext;
  store: CronStore;
  list: JobList;
  reports: Reports;
  retries: Retries;
}

/** Stores how a run ended, and what follows from that: its report, the breaker, a retry or an alarm. */
export class Endings {
  private readonly parts: EndingParts;

  constructor(parts: EndingParts) {
    this.parts = parts;
  }

  record(job: JobSettings, id: number, input: string | undefined, { isRepeatable, ...result }: Ending): void {
    const { context, store, retries } = this.parts;
    const succeeded = result.status === 'ok' || result.status === 'quiet';

    context.db.transaction(() => {
      if (!store.finish(id, result, context.clock.now())) return;

      if (result.is_transient && isRepeatable) retries.plan(id, job.name, input);
      else retries.end(id);

      if (result.is_transient) this.afterTransientFailure(job, id, result, isRepeatable);
      else if (result.status !== 'interrupted') this.afterResult(job, id, result, succeeded);
    });

    const facts = { job: job.name, run: id, status: result.status };
    if (succeeded) context.log.debug(facts, `${job.name} finished`);
    else context.log.warn(facts, '%s', `${job.name}: ${result.reason}`);
    this.announce('job.finished', id);
  }

  /** Ends the wait of a run that was to be tried again, and tells the user if they will miss its result. */
  giveUp(retry: Retry, cause: keyof typeof GIVING_UP): void {
    const { context, store, list, reports, retries } = this.parts;
    const job = list.named.find(({ name }) => name === retry.job)?.runnable?.settings;
    const run = store.run(retry.run_id);
    const state = list.state(retry.job);
    const isWanted = cause === 'runByHand' || cause === 'cancelled' || state.paused;

    context.db.transaction(() => {
      retries.end(retry.run_id, GIVING_UP[cause]);
      if (!job || !run || isWanted) return;

      if (retry.input !== null) reports.lost(run.id, job, run, `${GIVING_UP[cause]} Send its payload again.`);
      else if (cause === 'tooLong' || MODEL_TYPES.includes(job.type) || this.isRareSlot(job, run.id))
        this.tellOnce(job, () => reports.lost(run.id, job, run, GIVING_UP[cause]));
    });
    this.announce('job.abandoned', retry.run_id);
  }

  announce(type: 'job.started' | 'job.finished' | 'job.abandoned', id: number): void {
    const run = this.parts.store.run(id);
    if (run) this.parts.context.events.emit(type, { ...briefly(run), name: run.job, run_id: id });
  }

  private afterResult(job: JobSettings, id: number, result: RunResult, succeeded: boolean): void {
    const { context, list, reports } = this.parts;
    const state = stateAfterRun(list.state(job.name), succeeded, context.clock.now());
    list.update(job.name, state);

    if (result.status === 'ok') reports.output(id, job, result.output ?? '');
    if (state.failures === FAILURES_TO_TRIP) reports.tripped(id, job, result);
    if (state.failures === 1 && this.isRareSlot(job, id))
      reports.lost(id, job, result, 'The failure is not one that passes by itself.');
  }

  private afterTransientFailure(
    job: JobSettings,
    id: number,
    result: RunResult,
    isRepeatable: boolean,
  ): void {
    const { context, list, reports } = this.parts;
    const state = stateAfterTransientFailure(list.state(job.name), context.clock.now());
    list.update(job.name, state);

    if (!isRepeatable) {
      const why = 'It had already changed something or spent its budget, so it is not run again.';
      this.tellOnce(job, () => reports.lost(id, job, result, why));
    } else if ((state.outage_ms ?? 0) >= LONG_OUTAGE_MS) {
      this.tellOnce(job, () => reports.heldUp(id, job, result));
    }
  }

  /** The breaker would take days to report a job that runs daily, and never reports one that runs once. */
  private isRareSlot(job: JobSettings, id: number): boolean {
    const { store, list } = this.parts;
    const slot = store.run(id)?.scheduled_at;
    if (!USER_TYPES.includes(job.type) || !slot) return false;

    // From the slot, since a run that is caught up or given up may end just before the next one.
    const slotMs = Date.parse(slot);
    const schedule = list.named.find(({ name }) => name === job.name)?.runnable?.schedule;
    return (schedule?.next(slotMs) ?? Infinity) - slotMs > COOL_DOWN_MS;
  }

  private tellOnce({ name }: JobSettings, tell: () => void): void {
    const { list } = this.parts;
    if (list.state(name).is_outage_told) return;

    list.update(name, { is_outage_told: 1 });
    tell();
  }
}
