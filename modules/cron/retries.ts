import { backoffMs, DAY_MS, MINUTE_MS, SECOND_MS } from '../../daemon/clock.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { JobList } from './job-list.ts';
import { type Retry, RetryStore } from './retry-store.ts';

const FIRST_RETRY_MS = 5 * SECOND_MS;
export const LONGEST_RETRY_MS = 10 * MINUTE_MS;

/** How long a run is tried when no slot will take its place, and when the next slot is far off. */
const WITHOUT_SLOT_MS = DAY_MS;
const AT_MOST_MS = 7 * DAY_MS;

/** The runs that wait to be tried again after a transient failure. They are stored, so they outlast a restart. */
export class Retries {
  private readonly store: RetryStore;
  private readonly byRun: Map<number, Retry>;
  private readonly context: ModuleContext;
  private readonly list: JobList;

  constructor(context: ModuleContext, list: JobList) {
    this.context = context;
    this.list = list;
    this.store = new RetryStore(context.db);
    this.store.removeCutOff();
    this.byRun = new Map(this.store.all().map((retry) => [retry.run_id, retry]));
  }

  /** Oldest first. It includes those that are being tried now. */
  all(): Retry[] {
    return [...this.byRun.values()];
  }

  of(jobName: string): Retry[] {
    return this.all().filter(({ job }) => job === jobName);
  }

  /** Plans a run's next attempt. */
  plan(runId: number, job: string, input: string | undefined): void {
    const nowMs = this.context.clock.now();
    const earlier = this.byRun.get(runId);
    const failures = (earlier?.failures ?? 0) + 1;
    const retry = {
      run_id: runId,
      job,
      input: input ?? null,
      failures,
      due_at: nowMs + backoffMs(failures, FIRST_RETRY_MS, LONGEST_RETRY_MS),
      give_up_at: earlier?.give_up_at ?? nowMs + this.patienceMs(job, input, nowMs),
    };
    this.store.save(retry);
    this.byRun.set(runId, retry);
  }

  /** Whether it is time to try it. A time too far ahead was set by a clock that has since been put back. */
  isDue({ due_at }: Retry, nowMs: number): boolean {
    return due_at <= nowMs || due_at - nowMs > LONGEST_RETRY_MS;
  }

  /** Marks its run as running again. */
  reopen({ run_id }: Retry): void {
    this.store.reopenRun(run_id);
  }

  /** `note` is added to the run's reason. */
  end(runId: number, note?: string): void {
    if (this.byRun.delete(runId)) this.store.remove(runId, note);
  }

  /** The next slot ends the wait by itself. No slot stands in for a webhook's payload. */
  private patienceMs(jobName: string, input: string | undefined, nowMs: number): number {
    const job = this.list.named.find(({ name }) => name === jobName);
    const hasSlot = job?.enabled && job.runnable?.schedule.next(nowMs) !== undefined;
    return hasSlot && input === undefined ? AT_MOST_MS : WITHOUT_SLOT_MS;
  }
}
