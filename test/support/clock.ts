import { setImmediate as nextTurn } from 'node:timers/promises';

/** A clock that moves only when a test moves it. Timers count elapsed time, as the system's do. */
export class TestClock {
  #wallMs;
  #elapsedMs = 0;
  #timers = new Set();

  constructor(start = '2026-06-01T08:00:30Z') {
    this.#wallMs = Date.parse(start);
  }

  now() {
    return this.#wallMs;
  }

  after(delayMs, callback) {
    const timer = { dueMs: this.#elapsedMs + delayMs, delayMs, callback };
    this.#timers.add(timer);
    if (delayMs <= 0) setImmediate(() => this.#timers.delete(timer) && callback());
    return () => this.#timers.delete(timer);
  }

  /** Whether something has begun a wait of exactly this length. */
  isWaiting(delayMs) {
    return this.waitCount(delayMs) > 0;
  }

  waitCount(delayMs) {
    return [...this.#timers].filter((timer) => timer.delayMs === delayMs).length;
  }

  /** Lets time pass, firing each timer at its moment. */
  async advance(ms) {
    const endMs = this.#elapsedMs + ms;
    for (;;) {
      const [next] = [...this.#timers]
        .filter(({ dueMs }) => dueMs <= endMs)
        .sort((a, b) => a.dueMs - b.dueMs);
      const untilMs = Math.max(this.#elapsedMs, next?.dueMs ?? endMs);
      this.#wallMs += untilMs - this.#elapsedMs;
      this.#elapsedMs = untilMs;
      if (!next) return;

      this.#timers.delete(next);
      next.callback();
      await nextTurn();
    }
  }

  /** Lets time pass at a stroke, as for a process that was stopped: each timer that is then due fires once. */
  async skip(ms) {
    this.#wallMs += ms;
    this.#elapsedMs += ms;
    await this.advance(0);
  }

  get timerCount() {
    return this.#timers.size;
  }

  advanceTo(time) {
    return this.advance(Date.parse(time) - this.#wallMs);
  }

  /** Moves the wall clock alone, as sleep or a correction does. */
  jumpTo(time) {
    this.#wallMs = Date.parse(time);
  }
}
