import { PulseError } from '../../daemon/errors.ts';
import { describeTime, parseIsoTime } from '../../daemon/lib/time/wall-time.ts';
import type { DayMatch, Slots } from './cron-expression.ts';
import { parseRepeating } from './repeating.ts';
import { slotsAfter, type Timing } from './timings.ts';

export { DAY_MATCHES, type DayMatch, type Slots } from './cron-expression.ts';

/** When a job runs: once, or repeatedly with an optional start and end. It never reads the clock. */
export class Schedule {
  readonly onceAtMs: number | undefined;
  /** The first slot of a repeating schedule that names its start. */
  readonly firstMs: number | undefined;
  readonly restrictsBothDays: boolean;
  private readonly timing: Timing | undefined;
  /** No slot is later than this. */
  private readonly endMs: number;
  private readonly zone: string;

  /** Throws a `PulseError` that names what is wrong. The zone must be valid. */
  constructor(expression: string, zone: string, dayMatch: DayMatch, until?: string) {
    this.zone = zone;
    const isOnce = /^\s*\d{4}-\d\d-\d\d/.test(expression);
    if (isOnce) {
      this.onceAtMs = parseIsoTime(expression, zone) ?? refuseTime('The schedule', expression);
      if (until)
        throw new PulseError('invalid_schedule', 'A schedule that comes once takes no until. Remove it.');
    }

    const repeating = isOnce ? undefined : parseRepeating(expression, zone, dayMatch);
    this.timing = repeating?.timing;
    this.firstMs = repeating?.firstMs;
    this.restrictsBothDays = repeating?.restrictsBothDays ?? false;
    this.endMs = Math.min(
      this.onceAtMs ?? repeating?.lastMs ?? Infinity,
      until ? (parseIsoTime(until, zone, { isEnd: true }) ?? refuseTime('The until', until)) : Infinity,
    );
  }

  /** The first slot later than the given time. */
  next(afterMs: number): number | undefined {
    if (afterMs >= this.endMs) return undefined;
    const atMs = this.timing ? this.timing.next(this.notBeforeStart(afterMs)) : this.onceAtMs;
    return atMs !== undefined && atMs <= this.endMs ? atMs : undefined;
  }

  /** The last slot earlier than the given time. */
  previous(beforeMs: number): number | undefined {
    if (!this.timing) return beforeMs > this.endMs ? this.onceAtMs : undefined;
    const atMs = this.timing.previous(Math.min(beforeMs, this.endMs + 1));
    return atMs !== undefined && atMs >= (this.firstMs ?? -Infinity) ? atMs : undefined;
  }

  upcoming(afterMs: number, count: number): number[] {
    return slotsAfter(this, afterMs, count);
  }

  /** The slots later than `afterMs`, up to and including `untilMs`. */
  between(afterMs: number, untilMs: number): Slots | undefined {
    const { timing, endMs } = this;
    if (timing) return timing.between(this.notBeforeStart(afterMs), Math.min(untilMs, endMs));
    return afterMs < endMs && endMs <= untilMs ? { count: 1, firstMs: endMs, lastMs: endMs } : undefined;
  }

  describe(): string {
    const { timing, firstMs, endMs, zone } = this;
    if (!timing) return `Once, on ${describeTime(endMs, zone)}`;

    const start = firstMs === undefined ? '' : `, starting ${describeTime(firstMs, zone)}`;
    const end = endMs === Infinity ? '' : `, until ${describeTime(endMs, zone)}`;
    return start || end ? timing.describe().replace(/\.$/, '') + start + end : timing.describe();
  }

  private notBeforeStart(afterMs: number): number {
    return Math.max(afterMs, (this.firstMs ?? -Infinity) - 1);
  }
}

function refuseTime(what: string, text: string): never {
  throw new PulseError(
    'invalid_schedule',
    `${what} "${text.slice(0, 100)}" is not a time that exists. Write it as 2030-01-31T09:00, with or without an offset.`,
  );
}
