import { onTestFinished, vi } from 'vitest';

/** For deadlines that are kept on real timers. The function returned makes those of this length pass. */
export function catchTimers(delayMs) {
  const { setTimeout, clearTimeout } = globalThis;
  const waiting = new Map();
  const spies = [
    vi.spyOn(globalThis, 'setTimeout').mockImplementation((callback, ms, ...rest) => {
      const timer = setTimeout(callback, ms, ...rest);
      if (ms === delayMs) waiting.set(timer, () => callback(...rest));
      return timer;
    }),
    vi.spyOn(globalThis, 'clearTimeout').mockImplementation((timer) => {
      waiting.delete(timer);
      clearTimeout(timer);
    }),
  ];
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
  });

  return () => {
    for (const [timer, fire] of [...waiting]) {
      globalThis.clearTimeout(timer);
      fire();
    }
  };
}
