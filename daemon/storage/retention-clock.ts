import { type Clock, DAY_MS, isoTime } from '../clock.ts';
import type { Logger } from '../log.ts';
import type { Store } from './store.ts';

/** A longer step between two passes may be a wrong clock, and not a machine that was off. */
const LONGEST_BELIEVED_STEP_MS = 7 * DAY_MS;

/** A day of running, in which a clock that was wrong is likely to be put right. */
const PASSES_TO_BELIEVE = 48;

/** The time before which history goes, given how long it is kept unless `history_days` is shorter. */
export type KeptSince = (usualMs: number) => number;

interface Belief {
  believed_at: number;
  doubting_passes: number;
}

/** The time by which records age. It follows the wall clock, but is slow to follow a leap ahead: deleting cannot be undone. */
export class RetentionClock {
  /** As of the latest pass. */
  nowMs: number;
  private readonly store: Store;
  private readonly clock: Clock;
  private readonly log: Logger;

  constructor(store: Store, clock: Clock, log: Logger) {
    this.store = store;
    this.clock = clock;
    this.log = log;
    this.nowMs = clock.now();
  }

  keptSince(usualMs: number, historyDays = Infinity): number {
    return this.nowMs - Math.min(usualMs, historyDays * DAY_MS);
  }

  beginPass(): void {
    const wallMs = this.clock.now();
    const { believed_at = this.nowMs, doubting_passes = 0 } =
      this.store.get<Belief>('SELECT * FROM retention_clock') ?? {};
    const isDoubted = wallMs - believed_at > LONGEST_BELIEVED_STEP_MS && doubting_passes < PASSES_TO_BELIEVE;
    this.nowMs = isDoubted ? believed_at : wallMs;

    if (isDoubted && doubting_passes === 0) {
      this.log.warn(
        `The clock has gone from ${isoTime(believed_at)} to ${isoTime(wallMs)}. In case it is wrong, records do not age until Pulse has run for a day`,
      );
    }
    try {
      const sql = 'REPLACE INTO retention_clock VALUES (1, ?, ?)';
      this.store.withoutSync(() => this.store.run(sql, this.nowMs, isDoubted ? doubting_passes + 1 : 0));
    } catch (error) {
      // On a full disk, the pass that follows may be what makes room.
      this.log.warn({ err: error }, 'The time of this pass over old records could not be stored');
    }
  }
}
