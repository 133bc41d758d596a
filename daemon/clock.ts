import { afterAwake } from './awake-timers.ts';

export const SECOND_MS = 1000;
export const MINUTE_MS = 60 * SECOND_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

/** Node fires a longer timer at once. */
export const MAX_TIMER_MS = 2 ** 31 - 1;

export type Cancel = () => void;

export interface Clock {
  /** Wall time in milliseconds. It can jump either way. */
  now(): number;
  /** Counts time awake, so no deadline passes while the machine sleeps. Compare with `now()` when the date matters. */
  after(delayMs: number, callback: () => unknown): Cancel;
}

export const systemClock: Clock = {
  now: Date.now,
  after: (delayMs, callback) => afterAwake(Math.min(delayMs, MAX_TIMER_MS), callback),
};

export function every(clock: Clock, intervalMs: number, callback: () => unknown): Cancel {
  const fire = (): unknown => {
    cancel = clock.after(intervalMs, fire);
    return callback();
  };
  let cancel = clock.after(intervalMs, fire);
  return () => cancel();
}

/** Resolves after the delay, or as soon as the signal aborts. */
export function sleep(clock: Clock, delayMs: number, signal: AbortSignal): Promise<void> {
  if (signal.aborted) return Promise.resolve();

  return new Promise((resolve) => {
    const wake = (): void => {
      cancel();
      signal.removeEventListener('abort', wake);
      resolve();
    };
    const cancel = clock.after(delayMs, wake);
    signal.addEventListener('abort', wake);
  });
}

/** Whether the work settled in time. The work itself is not stopped. */
export function settlesWithin(clock: Clock, limitMs: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const cancel = clock.after(limitMs, () => resolve(false));
    const markSettled = (): void => {
      cancel();
      resolve(true);
    };
    work.then(markSettled, markSettled);
  });
}

/** Whether a time is less than a span ago. One that is further ahead than that came from a clock since put back. */
export function isRecent(atMs: number, nowMs: number, spanMs: number): boolean {
  return Math.abs(nowMs - atMs) < spanMs;
}

export interface Period {
  sinceMs: number;
  untilMs: number;
}

/** A pause is over too once the clock is put back to before it, or it could last for years. */
export function isDuring({ sinceMs, untilMs }: Period, nowMs: number): boolean {
  return sinceMs <= nowMs && nowMs < untilMs;
}

/** The wait after the nth failure, counted from 1: it doubles each time, up to a ceiling. */
export function backoffMs(failures: number, firstMs: number, ceilingMs: number): number {
  return Math.min(firstMs * 2 ** (failures - 1), ceilingMs);
}

export function isoTime(ms: number): string;
export function isoTime(ms: number | null | undefined): string | null;
export function isoTime(ms: number | null | undefined): string | null {
  return ms === null || ms === undefined ? null : new Date(ms).toISOString();
}

/** A time as part of a file's name, such as 20300131T090000Z. These sort by age. */
export function fileStamp(ms: number): string {
  return isoTime(ms).replace(/[-:]|\.\d+/g, '');
}

/** `NaN` if the text is not a stamp. */
export function parseFileStamp(stamp: string): number {
  const parts = /^(\d{4})(\d\d)(\d\dT\d\d)(\d\d)(\d\dZ)$/.exec(stamp);
  return parts ? Date.parse(`${parts[1]}-${parts[2]}-${parts[3]}:${parts[4]}:${parts[5]}`) : Number.NaN;
}
