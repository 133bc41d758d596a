import { expect } from 'vitest';

/** Whether the daemon took a request. While a module starts it may answer 503, but nothing else. */
export function isAcknowledged({ status, text }) {
  if (status >= 300) expect(status, text).toBe(503);
  return status < 300;
}

/** Each value as many times as it came again. */
export function repeatsIn(values) {
  const seen = new Set();
  return values.filter((value) => seen.has(value) || !seen.add(value));
}

export function missingFrom(values, wanted) {
  const present = new Set(values);
  return wanted.filter((value) => !present.has(value));
}

export const linesIn = (home, path) => home.read(path).split('\n').filter(Boolean);

/** Polls while the last life works off what the others left. */
export const eventually = (read, message) => expect.poll(read, { timeout: 60_000, interval: 50, message });

/** Every page of a list, oldest first. */
export async function readAll(pulse, path, key) {
  const rows = [];
  for (let cursor = ''; cursor !== undefined; ) {
    const page = await pulse.read(`${path}?limit=1000${cursor}`);
    rows.push(...page[key]);
    cursor = page.next_cursor ? `&cursor=${page.next_cursor}` : undefined;
  }
  return rows.reverse();
}
