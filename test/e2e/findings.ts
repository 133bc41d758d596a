import { expect } from 'vitest';
import { pulseJson } from '../support/command.ts';

/** Runs `pulse doctor`. The function returned gives an area's findings as lines. */
export async function examine(home, ...flags) {
  const { findings } = await pulseJson(home, 'doctor', ...flags);
  for (const { level, fix } of findings) expect(Boolean(fix)).toBe(level !== 'ok');
  return (area) =>
    findings
      .filter((finding) => finding.area === area)
      .map(({ level, message, fix }) => `${level}: ${message} ${fix ?? ''}`);
}

export const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
