import { expect } from 'vitest';
import { runDaemon } from '../support/command.ts';
import { makeHome } from '../support/home.ts';

export const MIB = 2 ** 20;

/** A home whose commands abort when their heap passes 96 MB. It takes the options of `makeHome`. */
export function cappedHome(options = {}) {
  return makeHome({ ...options, env: { ...options.env, NODE_OPTIONS: '--max-old-space-size=96' } });
}

export async function runCapped(options, prepare) {
  const home = cappedHome(options);
  prepare?.(home);
  return { ...(await runDaemon(home)), home };
}

export const refusal = (status, cause) => ({ status, text: expect.stringMatching(cause) });
