import { afterEach, beforeEach, expect, it, vi } from 'vitest';

let afterAwake;
beforeEach(async () => {
  vi.resetModules();
  ({ afterAwake } = await import('../../daemon/awake-timers.ts'));
  vi.useFakeTimers();
});
afterEach(() => void vi.useRealTimers());

it('fires on time while the process runs, and then leaves no timer behind', () => {
  const callback = vi.fn();
  afterAwake(60_000, callback);
  afterAwake(10, callback)();

  vi.advanceTimersByTime(59_999);
  expect(callback).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect([callback.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
});
