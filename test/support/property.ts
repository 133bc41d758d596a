import fc from 'fast-check';
import { vi } from 'vitest';

const { PULSE_SEED = '20261220', PULSE_RUNS = '200' } = process.env;
if (!/^-?\d+$/.test(PULSE_SEED) || !/^[1-9]\d*$/.test(PULSE_RUNS))
  throw new Error('PULSE_SEED and PULSE_RUNS must be whole numbers.');
if (process.env.PULSE_RUNS) vi.setConfig({ testTimeout: 0 });

const planFor = (share) => ({ seed: Number(PULSE_SEED), numRuns: Math.ceil(Number(PULSE_RUNS) * share) });

/**
 * Checks a property on PULSE_RUNS cases, or on `share` times as many. A failure shows its seed and the smallest
 * case that fails.
 */
export function forAll(arbitraries, check, { share = 1 } = {}) {
  fc.assert(
    fc.property(...arbitraries, (...values) => void check(...values)),
    planFor(share),
  );
}

export async function forAllAsync(arbitraries, check, { share = 1 } = {}) {
  await fc.assert(
    fc.asyncProperty(...arbitraries, async (...values) => void (await check(...values))),
    planFor(share),
  );
}

export const oneOf = (...choices) => fc.constantFrom(...choices);
export const between = (min, max) => fc.integer({ min, max });
export const listOf = (item, maxLength, minLength = 0) =>
  fc.array(item, { minLength, maxLength, size: 'max' });

/** Text made of a parser's own marks, which random characters would seldom spell. */
export const textOf = (pieces, maxLength = 20, minLength = 0) =>
  listOf(oneOf(...pieces), maxLength, minLength).map((chosen) => chosen.join(''));

export const tableOf = (keys, values) =>
  fc.dictionary(keys, values, { minKeys: 1, maxKeys: 5, noNullPrototype: true });

export const key = textOf([...'abc'], 4, 1);
export const word = textOf([...'abcdeéжз字'], 6, 1);
export const phrase = listOf(word, 3, 1).map((words) => words.join(' '));
export const anyText = fc.string({ unit: 'grapheme', maxLength: 30 });

/** What a parser gives, or `undefined` if it refuses with this type of error. Any other is thrown on. */
export function unlessRefused(errorType, parse) {
  try {
    return parse();
  } catch (error) {
    if (error.constructor !== errorType) throw error;
    return undefined;
  }
}
