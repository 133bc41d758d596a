import { AsyncLocalStorage } from 'node:async_hooks';
import { setMaxListeners } from 'node:events';
import { type Cancel, type Clock, MINUTE_MS, settlesWithin, systemClock } from '../clock.ts';

/** Long enough for a child that ignores SIGTERM to be killed and recorded; the daemon has five seconds. */
const FINISH_WORK_MS = 2500;
const CLEAN_UP_MS = 1000;

/** Counted by a timer, so that neither the machine's sleep nor a change of its clock makes work overdue. */
const OVERDUE_MINUTES = 15;
const UNNAMED_WORK = 'Some of its work';

const current = new AsyncLocalStorage<Lifetime | undefined>();

/** One run of a module, from its start to its stop. All that it set in motion is charged to it. */
export class Lifetime {
  private readonly controller = new AbortController();
  private readonly cancels = new Set<Cancel>();
  private readonly work = new Map<Promise<void>, { mustFinish: boolean }>();
  private protectedCount = 0;
  private readonly cleanUps: (() => unknown)[] = [];
  private readonly overdue = new Map<Promise<unknown>, string>();
  private readonly onFailure: (error: unknown) => void;
  readonly signal = this.controller.signal;

  constructor(onFailure: (error: unknown) => void) {
    this.onFailure = onFailure;
    setMaxListeners(0, this.signal);
  }

  /** Charges an error that nothing caught to the module whose code was running. False if there was none. */
  static charge(error: unknown): boolean {
    const lifetime = current.getStore();
    lifetime?.fail(error);
    return lifetime !== undefined;
  }

  /** Runs the callback as this module. Its errors go to the caller. */
  enter<Result>(callback: () => Result): Result {
    return current.run(this, callback);
  }

  /** Runs the callback as this module, and charges its errors to it. */
  guard(callback: () => unknown): void {
    try {
      const result = this.enter(callback);
      if (result instanceof Promise) this.watch(UNNAMED_WORK, result).catch((error) => this.fail(error));
    } catch (error) {
      this.fail(error);
    }
  }

  /** Gives back what it is given. A promise shows in `problem` for as long as it is overdue. */
  watch<Result>(what: string, work: Result): Result {
    if (work instanceof Promise) {
      const cancel = this.own(
        systemClock.after(OVERDUE_MINUTES * MINUTE_MS, () => this.overdue.set(work, what)),
      );
      const forget = (): void => {
        cancel();
        this.overdue.delete(work);
      };
      work.then(forget, forget);
    }
    return work;
  }

  get problem(): string | undefined {
    if (this.overdue.size === 0) return undefined;

    const [oldest] = this.overdue.values();
    return `${oldest} has taken over ${OVERDUE_MINUTES} minutes and may be stuck. \`pulse restart\` ends it.`;
  }

  /** Whether a stop would now cut off work that should be left to finish. */
  get isBusy(): boolean {
    return this.protectedCount > 0 || [...this.work.values()].some(({ mustFinish }) => mustFinish);
  }

  /** Gives back what it is given. A promise makes the module busy until it settles. */
  protect<Result>(work: Result): Result {
    if (work instanceof Promise) {
      this.protectedCount++;
      const release = (): void => void this.protectedCount--;
      work.then(release, release);
    }
    return work;
  }

  background(
    start: () => Promise<unknown>,
    { isLong = false, mustFinish = !isLong }: { isLong?: boolean; mustFinish?: boolean } = {},
  ): void {
    const work = this.enter(async () => {
      try {
        await start();
      } catch (error) {
        this.fail(error);
      }
    });
    if (!isLong) this.watch(UNNAMED_WORK, work);
    this.work.set(work, { mustFinish });
    void work.then(() => this.work.delete(work));
  }

  /** Ties a subscription to this lifetime. The function returned ends it early. */
  own(cancel: Cancel): Cancel {
    if (this.signal.aborted) cancel();
    else this.cancels.add(cancel);

    return () => {
      if (this.cancels.delete(cancel)) cancel();
    };
  }

  bindClock(clock: Clock): Clock {
    return {
      now: () => clock.now(),
      after: (delayMs, callback) => {
        const cancel = this.own(
          clock.after(delayMs, () => {
            cancel();
            this.guard(callback);
          }),
        );
        return cancel;
      },
    };
  }

  onEnd(cleanUp: () => unknown): void {
    if (this.signal.aborted) this.guard(cleanUp);
    else this.cleanUps.unshift(cleanUp);
  }

  async end(reason: string): Promise<void> {
    this.enter(() => this.controller.abort(new Error(reason)));
    for (const cancel of this.cancels) this.guard(cancel);
    this.cancels.clear();

    await settlesWithin(systemClock, FINISH_WORK_MS, Promise.all(this.work.keys()));
    const cleanUps = this.cleanUps
      .splice(0)
      .map((cleanUp) => this.enter(async () => cleanUp()).catch((error) => this.fail(error)));
    await settlesWithin(systemClock, CLEAN_UP_MS, Promise.all(cleanUps));
  }

  private fail(error: unknown): void {
    current.run(undefined, () => this.onFailure(error));
  }
}
