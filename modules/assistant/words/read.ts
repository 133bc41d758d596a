import { DAY_MS } from '../../../daemon/clock.ts';
import { toWallMs } from '../../../daemon/lib/time/wall-time.ts';
import type { TaskSchedule } from '../tasks/task.ts';
import { choosePhrases } from './choose.ts';
import { takeClockLists, takeClockTimes, takeInstants, takeLooseTimes } from './clock-times.ts';
import { takeDays } from './days.ts';
import { refuseLeftovers } from './leftovers.ts';
import { takeLengths } from './lengths.ts';
import { takeExceptions, takeSpans, withLeadingWords } from './limits.ts';
import { type Now, toOnce } from './once.ts';
import { JOINER, type Meanings, type Phrase, refuse, Sentence, TAKEN, USE_QUOTES } from './phrase.ts';
import { takeLooseRepeats, takeRepeats, takeStrayRepeats } from './repeats.ts';
import { toSeries } from './series.ts';
import { takeZones } from './zones.ts';

const EXAMPLES = 'Write it as "tomorrow at 9", "in 20 minutes" or "every weekday at 8:30".';
const CRON = /^(@\w+|([\d*][\d*,/-]* +){2}[\d*L][\dLW*,/-]* +\S+ +\S.*)$/i;
const INTERVAL = /^every \d+ (minute|hour)s? from \d{4}-\d\d-\d\dT\S+( for \d+ \w+)?$/i;
/** For a time with no message, which serves as an alarm. */
const BARE_MESSAGE = 'It is time.';
const MAX_SENTENCE_LENGTH = 2000;
/** Stands in for each character that is known to be the message's. */
const HIDDEN = '▪';
const QUOTED = /(?<![\p{L}\d])(?:"[^"]+"|“[^”]+”|'[^']+'(?![\p{L}\d]))/gu;
const ONCE_MEANINGS = ['clock', 'part', 'day', 'afterMs', 'instantMs'];

/** Reads words that say only when, or a cron expression. It calls no model. */
export function readWhen(written: string, nowMs: number, zone: string): TaskSchedule {
  const text = tidy(written);
  if ((CRON.test(text) && /[*@]/.test(text)) || INTERVAL.test(text)) return { type: 'recurring', cron: text };

  const now = nowIn(nowMs, zone);
  const phrases = findPhrases(text, now);
  const meanings = combine(phrases);
  const rest = restOf(text, phrases);
  if (rest) refuse(`"${rest}" is not understood as part of a time. ${EXAMPLES}`);
  return scheduleOf(phrases, meanings, now);
}

/** Splits a sentence into when and what. Words in quotes are always a part of the message. */
export function readReminder(
  written: string,
  nowMs: number,
  zone: string,
): { schedule: TaskSchedule; message: string } {
  if (written.length > MAX_SENTENCE_LENGTH)
    refuse(
      `The sentence is over ${MAX_SENTENCE_LENGTH} characters. Give the time apart from it, with --when.`,
    );

  const text = tidy(written.replace(/^\s*(please )?remind me\b/i, ''));
  const unquoted = text.replace(QUOTED, (quoted) => HIDDEN.repeat(quoted.length));
  const now = nowIn(nowMs, zone);
  const found = findPhrases(unquoted, now, text);
  const phrases = choosePhrases(found, unquoted);
  if (phrases.length === 0) refuseTimeless(text);

  const meanings = combine(phrases);
  const rest = found.reduce(
    (masked, phrase) =>
      masked.slice(0, phrase.start) +
      (phrases.includes(phrase) ? TAKEN : HIDDEN).repeat(phrase.end - phrase.start) +
      masked.slice(phrase.end),
    unquoted,
  );
  // The "to" of "remind me to" joins nothing to the time.
  refuseLeftovers(
    rest.replace(/^to /i, '   '),
    text,
    meanings,
    phrases.some(({ isRepeat }) => isRepeat),
  );

  const message = restOf(text, phrases).replace(/^(to|that|about) /i, '');
  const isQuoted = message.match(QUOTED)?.[0] === message;
  return {
    schedule: scheduleOf(phrases, meanings, now),
    message: (isQuoted ? message.slice(1, -1) : message) || BARE_MESSAGE,
  };
}

function tidy(text: string): string {
  return text
    .replace(/[^\S\n]+/g, ' ')
    .replaceAll(TAKEN, '')
    .trim();
}

function nowIn(nowMs: number, zone: string): Now {
  const wallMs = toWallMs(nowMs, zone);
  return { nowMs, todayMs: wallMs - (wallMs % DAY_MS), zone };
}

function findPhrases(text: string, { todayMs, zone }: Now, written = text): Phrase[] {
  const sentence = new Sentence(text);
  takeInstants(sentence, zone);
  takeExceptions(sentence);
  takeRepeats(sentence);
  takeLengths(sentence);
  takeLooseRepeats(sentence);
  takeSpans(sentence);
  takeClockLists(sentence);
  takeClockTimes(sentence);
  // Again, for those that stand beside a time of day, and for their limits.
  takeLooseRepeats(sentence);
  takeSpans(sentence);
  takeStrayRepeats(sentence);
  takeDays(sentence, todayMs);
  takeLooseTimes(sentence);
  takeZones(sentence, zone);
  if (sentence.phrases.length === 0) refuseTimeless(written);

  return withLeadingWords(
    sentence.phrases.sort((a, b) => a.start - b.start),
    text,
    sentence.repeats,
  );
}

function refuseTimeless(text: string): never {
  return refuse(`No time was found in "${text.slice(0, 100)}". ${EXAMPLES}`);
}

/** What is left of the text without the phrases and the words that join them. */
function restOf(text: string, phrases: Phrase[]): string {
  return [...phrases, { start: text.length }]
    .map(({ start }, index) => text.slice(phrases[index - 1]?.end ?? 0, start))
    .map((piece) => piece.replace(/^[\s,:;–—-]+(?=\s|$)|^[,:;]/, '').trim())
    .filter((piece) => !JOINER.test(piece.replace(/^[.!]$/, '')))
    .join(' ')
    .replace(/ ?\( \) ?/, ' ')
    .trim()
    .replace(/,$/, '');
}

function combine(phrases: Phrase[]): Partial<Meanings> {
  const isInterval = phrases.some(({ meaning }) => meaning.period?.unit === 'minute');
  const meanings: Partial<Meanings> = {};
  for (const [index, phrase] of phrases.entries()) {
    if (phrase.problem) refuse(`"${phrase.text}" ${phrase.problem}`);
    const meaning = isInterval
      ? withClockAsLimit(phrase.meaning, phrases[index - 1]?.meaning)
      : phrase.meaning;
    // "Every day, twice a day" says one thing twice, which is no contradiction.
    const contradicts = ([key, value]: [string, unknown]): boolean =>
      key in meanings && (key !== 'period' || JSON.stringify(value) !== JSON.stringify(meanings.period));
    if (Object.entries(meaning).some(contradicts)) refuseSeveral(phrases);
    Object.assign(meanings, meaning);
  }
  return meanings;
}

/** The time in "every hour starting Monday at 9" is a part of the start. */
function withClockAsLimit(meaning: Partial<Meanings>, previous: Partial<Meanings> = {}): Partial<Meanings> {
  const { clock } = meaning;
  if (clock && previous.until) return { untilClock: clock };
  return clock && previous.start ? { startClock: clock } : meaning;
}

function scheduleOf(phrases: Phrase[], meanings: Partial<Meanings>, now: Now): TaskSchedule {
  if (phrases.some(({ isRepeat }) => isRepeat)) return toSeries(meanings, now) ?? refuseSeveral(phrases);

  const limit = phrases.find(({ meaning }) =>
    Object.keys(meaning).some((key) => !ONCE_MEANINGS.includes(key)),
  );
  if (limit)
    refuse(
      `"${limit.text}" needs something that repeats. Give one time, or say how often, as in "every day at 9 for 7 days". ${USE_QUOTES}`,
    );
  const isExact = meanings.afterMs !== undefined || meanings.instantMs !== undefined;
  return isExact && phrases.length > 1 ? refuseSeveral(phrases) : toOnce(meanings, now);
}

function refuseSeveral(phrases: Phrase[]): never {
  const quoted = phrases.slice(0, 5).map(({ text }) => `"${text}"`);
  return refuse(
    `This is ambiguous, because it holds more than one time: ${quoted.join(', ')}. Set one reminder for each, or write a repeat such as "every Monday and Thursday at 9". If one is part of the message, put the message in quotes, or give the time with --when.`,
  );
}
