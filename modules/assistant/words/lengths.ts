import { HOUR_MS, MINUTE_MS, SECOND_MS } from '../../../daemon/clock.ts';
import { NUMBER, numberOf, TWO_DIGIT_WORD } from './numbers.ts';
import type { Sentence } from './phrase.ts';

const HALF = ' and (?:a )?half';
const FRACTION = '(?:half an?|(?:a )?half|(?:a )?quarter (?:of )?an|(?:three|3) quarters of an)';
const UNIT = '(h(?:ou)?rs?|min(?:ute)?s?|sec(?:ond)?s?|(?<=\\d ?)[hms](?![a-z]))';
const LENGTH = `(?:(${FRACTION})|(${NUMBER}|an?)(${HALF})?)[ -]?${UNIT}(${HALF}(?! an? ))?`;

/** Hours, minutes and seconds, such as "an hour and a half" or "1h30m". It has no groups. */
export const LENGTHS = `(?:\\d+h[0-5]\\d(?![\\da-z]| ?min)|${LENGTH}(?:,? ?(?:and )?${LENGTH})*)`.replace(
  /\((?!\?)/g,
  '(?:',
);
/** What may follow a length and belong to it, as in "1 hour 30". */
export const LEFT_OVER = `(?<=[rh]s?) (?:and )?(?:\\d\\d|${TWO_DIGIT_WORD}|a quarter|a bit)`;

export const UNCLEAR_LENGTH =
  'is not understood as a length of time. Write it in digits, as in "in 90 minutes".';

/** chrono-node would read only a part of "forty five" or "two and a half". */
export function takeLengths(sentence: Sentence): void {
  sentence.take(
    `(?:in|after|within) (?:about |around )?(${LENGTHS})(${LEFT_OVER})?(?:['’]? time| from now)?`,
    ([text = '', unread]) => (unread ? UNCLEAR_LENGTH : { meaning: { afterMs: lengthMsOf(text) } }),
  );
}

/** Takes what `LENGTHS` matches, in lower case. */
export function lengthMsOf(text: string): number {
  let totalMs = 0;
  for (const [, fraction, count = '', before, unit = '', after] of text
    .replace(/^\d+h\d\d$/, '$&m')
    .matchAll(new RegExp(LENGTH, 'g'))) {
    const amount = fraction ? fractionOf(fraction) : /^an?$/.test(count) ? 1 : numberOf(count);
    const unitMs = unit.startsWith('h') ? HOUR_MS : unit.startsWith('m') ? MINUTE_MS : SECOND_MS;
    totalMs += (amount + (before || after ? 0.5 : 0)) * unitMs;
  }
  return totalMs;
}

/** Whether the words on either side of a length carry its number on, so that it is only a part of what was meant. */
export function isPartOfLength(before: string, after: string): boolean {
  return (
    new RegExp(`\\b(${NUMBER}|hundred|half|quarters?)( and( a)?| of)?[ /-]*$`, 'i').test(before.slice(-40)) ||
    /^ (and (a )?(half|quarter)|of an? (hour|day))\b/i.test(after)
  );
}

function fractionOf(text: string): number {
  if (text.includes('half')) return 0.5;
  return text.includes('quarters') ? 0.75 : 0.25;
}
