import { DAY_MS, HOUR_MS, isoTime, MINUTE_MS, SECOND_MS } from '../../../daemon/clock.ts';
import { describeTime, instantsOf, toWallMs } from '../../../daemon/wall-time.ts';
import type { TaskSchedule } from '../tasks/task.ts';
import { refuseHalfOfDay, settleClock, takeClockTimes, takeInstants, takeLooseTimes } from './clock-times.ts';
import { takeDays } from './days.ts';
import { takeLengths } from './lengths.ts';
import { type Meanings, type Phrase, refuse, Sentence } from './phrase.ts';
import { refuseLimits, takeLooseRepeats, takeRepeats } from './repeats.ts';
import { takeZones } from './zones.ts';

const EXAMPLES = 'Write it as "tomorrow at 9", "in 20 minutes" or "every weekday at 8:30".';
const CRON = /^(@\w+|([\d*][\d*,/-]* +){2,3}(\S+ +){2}\S+)$/;
const JOINER = /^[\s,]*((on|at|by|the|and|t)[\s,]*)*$/i;
/** For a time with no message, which serves as an alarm. */
const BARE_MESSAGE = 'It is time.';
const MAX_SENTENCE_LENGTH = 2000;
const LATEST_MS = Date.UTC(10_000, 0);

/** Reads words that say only when, or a cron expression. It calls no model. */
export function readWhen(text: string, nowMs: number, zone: string): TaskSchedule {
  if (CRON.test(text.trim()) && /[*@]/.test(text)) return { type: 'recurring', cron: text.trim() };

  const { schedule, rest } = read(text, nowMs, zone, (phrases) => phrases);
  return JOINER.test(rest) ? schedule : refuse(`"${rest}" is not understood as part of a time. ${EXAMPLES}`);
}

/** Splits a sentence into when and what. */
export function readReminder(
  text: string,
  nowMs: number,
  zone: string,
): { schedule: TaskSchedule; message: string } {
  if (text.length > MAX_SENTENCE_LENGTH)
    refuse(
      `The sentence is over ${MAX_SENTENCE_LENGTH} characters. Give the time apart from it, with --when.`,
    );

  const { schedule, rest } = read(text.replace(/^\s*(please )?remind me\b/i, ''), nowMs, zone, choosePhrases);
  return { schedule, message: rest.replace(/^(to|that|about) /i, '') || BARE_MESSAGE };
}

function read(
  written: string,
  nowMs: number,
  zone: string,
  choose: (phrases: Phrase[], text: string) => Phrase[],
): { schedule: TaskSchedule; rest: string } {
  const text = written.replace(/[^\S\n]+/g, ' ').trim();
  const wallMs = toWallMs(nowMs, zone);
  const todayMs = wallMs - (wallMs % DAY_MS);

  const sentence = new Sentence(text);
  takeInstants(sentence, zone);
  takeRepeats(sentence);
  takeLengths(sentence);
  takeClockTimes(sentence);
  takeLooseRepeats(sentence);
  takeDays(sentence, todayMs);
  takeLooseTimes(sentence);
  takeZones(sentence, zone);
  const found = sentence.phrases
    .sort((a, b) => a.start - b.start)
    .map((phrase) => withLeadingWord(phrase, text));
  if (found.length === 0) refuse(`No time was found in "${text.slice(0, 100)}". ${EXAMPLES}`);

  const phrases = choose(found, text);
  const pieces = [...phrases, { start: text.length }].map(({ start }, index) =>
    text.slice(phrases[index - 1]?.end ?? 0, start),
  );
  const rest = pieces
    .map((piece) => piece.replace(/^[\s,:;–—-]+(?=\s|$)|^[,:;]/, '').trim())
    .filter((piece) => !JOINER.test(piece.replace(/^[.!]$/, '')))
    .join(' ')
    .replace(/,$/, '');

  const meanings = combine(phrases);
  const { repeat } = meanings;
  if (repeat) refuseLimits(rest);

  const schedule = repeat ? toRecurring(meanings, repeat) : toOnce(meanings, { nowMs, todayMs, zone });
  return { schedule, rest };
}

/** Takes in the word before a day, which may turn it into the end of a series. */
function withLeadingWord(phrase: Phrase, text: string): Phrase {
  const word = /\b(on the|on|by|until(?: the)?|till) $/i.exec(
    text.slice(Math.max(0, phrase.start - 12), phrase.start),
  )?.[0];
  const { day } = phrase.meaning;
  if (!word || !day) return phrase;

  const meaning = /til/i.test(word) ? { until: day } : phrase.meaning;
  return { ...phrase, start: phrase.start - word.length, text: word + phrase.text, meaning };
}

/** A whole time at either end of the sentence is its time, so that the message may speak of other times. */
function choosePhrases(phrases: Phrase[], text: string): Phrase[] {
  const runs: Phrase[][] = [];
  for (const [index, phrase] of phrases.entries()) {
    const previous = phrases[index - 1];
    const gap = text.slice(previous?.end, phrase.start);
    if (previous && (JOINER.test(gap) || /^ ?(or|to|-) ?$/.test(gap))) runs.at(-1)?.push(phrase);
    else runs.push([phrase]);
  }

  const isWhole = (run: Phrase[] = []): boolean => {
    const has: Partial<Meanings> = Object.assign({}, ...run.map(({ meaning }) => meaning));
    return Boolean(
      has.afterMs || has.instantMs || has.repeat?.interval || (has.clock && (has.day || has.repeat)),
    );
  };
  const ends = [
    phrases[0]?.start === 0 && runs[0],
    /^\W*$/.test(text.slice(phrases.at(-1)?.end)) && runs.at(-1),
  ];
  const whole = ends.find((run) => run && isWhole(run));
  if (!whole) return runs.filter((run, index) => !isOfMessage(run, runs[index - 1], text)).flat();

  // Leaving out a repeat or its end would give a schedule that the user did not ask for.
  const repeats = whole.some(({ meaning }) => meaning.repeat);
  return phrases.filter(
    (phrase) =>
      whole.includes(phrase) ||
      phrase.meaning.repeat ||
      (repeats ? phrase.meaning.until : /^(every|each) /i.test(phrase.text)),
  );
}

/** Whether a day that follows the time at a distance is what the message speaks of: "at 6pm pack for Monday". */
function isOfMessage(run: Phrase[], previous: Phrase[] | undefined, text: string): boolean {
  const [first] = run;
  const isDay = run.every(({ meaning }) => meaning.day || meaning.part) && first?.meaning.day;
  if (!isDay || !previous?.some(({ meaning }) => meaning.clock)) return false;

  const between = text.slice(previous.at(-1)?.end, first.start);
  if (/\b(for|about|of|before) (the )?$/i.test(between)) return true;

  const isLast = /^\W*$/.test(text.slice(run.at(-1)?.end));
  if (!isLast || /\b(for|about|due)\b/i.test(between) || /^by /i.test(first.text))
    refuse(
      `"${first.text}" is ambiguous: it could be the day, or part of the message. Put the day and the time first, or use --when.`,
    );
  return false;
}

function combine(phrases: Phrase[]): Partial<Meanings> {
  const meanings: Partial<Meanings> = {};
  for (const { text, meaning, problem } of phrases) {
    if (problem) refuse(`"${text}" ${problem}`);
    if (Object.keys(meaning).some((key) => key in meanings)) refuseSeveral(phrases);
    Object.assign(meanings, meaning);
  }

  const { afterMs, instantMs, day, clock, part, repeat, until } = meanings;
  const isExact = afterMs !== undefined || instantMs !== undefined;
  if ((isExact && phrases.length > 1) || (repeat && day) || (repeat?.interval && (clock || part)))
    refuseSeveral(phrases);
  if (until && !repeat)
    refuse('"until" ends something that repeats. Say how often, as in "every day at 9 until Friday".');
  return meanings;
}

function refuseSeveral(phrases: Phrase[]): never {
  const quoted = phrases.slice(0, 5).map(({ text }) => `"${text}"`);
  return refuse(
    `This is ambiguous, because it holds more than one time: ${quoted.join(', ')}. Put the day and the time first, or use --when.`,
  );
}

function toRecurring(
  { clock, part, until }: Partial<Meanings>,
  { days, interval }: Meanings['repeat'],
): TaskSchedule {
  const { hour, minute } = settleClock(clock, part);
  if (hour >= 24 && days !== '* * *')
    refuse(
      'Midnight or later is ambiguous here: it falls on the next day. Name that day, with a time such as 00:30.',
    );

  const cron = `${interval ?? `${minute} ${hour % 24}`} ${days}`;
  return { type: 'recurring', cron, until: until && isoTime(until.dayMs).slice(0, 10) };
}

function toOnce(
  meanings: Partial<Meanings>,
  { nowMs, todayMs, zone }: { nowMs: number; todayMs: number; zone: string },
): TaskSchedule {
  const { afterMs, instantMs } = meanings;
  const atMs =
    afterMs === undefined
      ? (instantMs ?? onWallClock(meanings, nowMs, todayMs, zone))
      : Math.ceil((nowMs + afterMs) / SECOND_MS) * SECOND_MS;
  if (!(atMs < LATEST_MS)) refuse('That is too far ahead. Give a time before the year 10000.');
  if (atMs <= nowMs)
    refuse(
      `${describeTime(atMs, zone)} is in the past: it is now ${describeTime(nowMs, zone)}. Give a later time.`,
    );
  return { type: 'once', at: isoTime(atMs) };
}

function onWallClock(
  { day, clock, part }: Partial<Meanings>,
  nowMs: number,
  todayMs: number,
  zone: string,
): number {
  const time = settleClock(clock, part);
  const timeMs = time.hour * HOUR_MS + time.minute * MINUTE_MS;
  const nowWallMs = toWallMs(nowMs, zone);
  const { dayMs, laterDayMs = dayMs } = day ?? { dayMs: todayMs, laterDayMs: todayMs + DAY_MS };

  if (part === 'night' && dayMs === todayMs && time.hour >= 24 && dayMs + timeMs - DAY_MS > nowWallMs)
    refuse('It is past midnight, so that night is ambiguous. Write "today" or "tomorrow", and the time.');

  const hasPassed = dayMs + timeMs <= nowWallMs;
  if (hasPassed && !time.isCertain && time.hour < 12 && dayMs + timeMs + 12 * HOUR_MS > nowWallMs)
    refuseHalfOfDay(time);

  const wallMs = (hasPassed ? laterDayMs : dayMs) + timeMs;
  const [first, second] = instantsOf(wallMs, zone);
  const written = isoTime(wallMs).slice(0, 16).replace('T', ' at ');
  if (first === undefined)
    refuse(`${written} does not exist in ${zone}: the clocks skip it. Choose another time.`);
  if (second !== undefined) {
    const [early, late] = [first, second].map((ms) => `${isoTime(ms).slice(0, 16)}Z`);
    refuse(
      `${written} is ambiguous in ${zone}: the clocks go back, so it comes twice. Write ${early} or ${late}.`,
    );
  }
  return first;
}
