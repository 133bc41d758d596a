import { type Clock, isRecent, MINUTE_MS } from '../clock.ts';

const SHOWN_MS = 15 * MINUTE_MS;

/** For health: what has failed at its latest use. Nothing may use it again for days, so a failure also lapses. */
export class RecentFailures {
  private readonly failures = new Map<string, { message: string; atMs: number }>();
  private readonly clock: Clock;

  constructor(clock: Clock) {
    this.clock = clock;
  }

  /** Health needs no token, so the message must hold nothing private. */
  note(key: string, message: string): void {
    this.failures.set(key, { message, atMs: this.clock.now() });
  }

  clear(key: string): void {
    this.failures.delete(key);
  }

  get problem(): string | undefined {
    if (this.failures.size === 0) return undefined;

    for (const [key, { atMs }] of this.failures) {
      if (!isRecent(atMs, this.clock.now(), SHOWN_MS)) this.clear(key);
    }
    return [...new Set([...this.failures.values()].map(({ message }) => message))].join(' ') || undefined;
  }
}
