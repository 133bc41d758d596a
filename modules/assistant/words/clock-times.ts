import { parseIsoTime } from '../../../daemon/lib/time/wall-time.ts';
import { MONTH } from './days.ts';
import { DIGIT_WORD, HOUR_WORD, numberOf, TWO_DIGIT_WORD } from './numbers.ts';
import {
  type ClockTime,
  DAY_PART,
  type DayPart,
  dayPartIn,
  type Reading,
  refuse,
  type Sentence,
} from './phrase.ts';

const HOUR_OF: Record<DayPart, number> = { morning: 9, afternoon: 15, evening: 18, night: 20 };

/** Few people mean an hour before this when they leave out "am". */
const EARLIEST_ASSUMED_HOUR = 7;

const HALF_OF_DAY = ' ?([ap])\\.?m\\b\\.?';
const PLAIN_TIME = '(?:\\d{1,2}(?:[:.]\\d\\d)?(?: ?[ap]\\.?m\\b\\.?)?|noon|midday|midnight)';
const NOT_A_TIME = 'is not a time of day. Write one such as 9:30am or 21:30.';
const ROUGHLY = '(?:around|about|roughly|approx(?:imately)?)';

export function takeInstants(sentence: Sentence, zone: string): void {
  sentence.take(
    '(\\d{4}-\\d\\d-\\d\\d[T ]\\d\\d:\\d\\d(?::\\d\\d(?:\\.\\d+)?)?(?:Z|[+-]\\d\\d:?\\d\\d))',
    ([text = '']) => {
      const instantMs = parseIsoTime(text, zone);
      return instantMs === undefined ? 'is not a time that exists.' : { meaning: { instantMs } };
    },
  );
  sentence.rest = sentence.rest.replace(/(?<=\d{4}-\d\d-\d\d)T(?=\d\d:)/i, ' ');
}

/** Several times of day, as in "at 9am and 5pm", and a stretch of the day, as in "from 9 to 5". */
export function takeClockLists(sentence: Sentence): void {
  const notDate = `(?![/.:-]?\\d| (?:of )?${MONTH}\\b)`;
  sentence.take(
    `(from |between )?(${PLAIN_TIME})(?: ?[-–] ?| (to|until|till?|and) )(${PLAIN_TIME})${notDate}`,
    ([lead, from = '', joiner, to = ''], { start }) => {
      const followsInterval = sentence.phraseBefore(start)?.meaning.period?.unit === 'minute';
      if ((joiner === 'and') !== (lead === 'between ') || !(lead || followsInterval || isMarked(to)))
        return undefined;
      // Without "from", this is ten to seven.
      if (!lead && joiner === 'to' && !followsInterval && !isMarked(from) && Number(from) % 5 === 0)
        return undefined;

      const [first, last] = [from, to].map(clockOf);
      return first && last ? { meaning: { hours: [first, last] } } : NOT_A_TIME;
    },
  );
  if (!sentence.repeats) return;

  sentence.take(
    `(at )?(${PLAIN_TIME}(?:(?:,? and |, ?| ?[&+] ?)(?:at )?${PLAIN_TIME})+)${notDate}`,
    ([at, list = '']) => {
      const written = list.match(new RegExp(PLAIN_TIME, 'g')) ?? [];
      // "At 9, 2 tablets" holds one time.
      if (!isMarked(written.at(-1) ?? '') && !(at && /and|&/.test(list))) return undefined;

      const clocks = written.map(clockOf);
      return clocks.every((clock) => clock !== undefined) ? { meaning: { clocks } } : NOT_A_TIME;
    },
  );
}

/** Whether a number is plainly a time of day. */
function isMarked(time: string): boolean {
  return /[a-z:]/.test(time);
}

function clockOf(time: string): ClockTime | undefined {
  const [, hour, minutes, half] = /^(\d+)(?:[:.](\d\d))? ?([ap])?/.exec(time) ?? [];
  if (!hour) return { hour: time === 'midnight' ? 24 : 12, minute: 0, isCertain: true };
  const reading = readClock(hour, minutes, half);
  return typeof reading === 'string' ? undefined : reading.meaning.clock;
}

export function takeClockTimes(sentence: Sentence): void {
  sentence.take(
    `(?:at )?(?:half|(?:a )?quarter|\\d+) (?:past|to) (?:\\d+|noon)|(?:at )?(?:half|(?:a )?quarter|five|${TWO_DIGIT_WORD}) (?:past|to) (?:\\d+(?:[ap]m)?|${HOUR_WORD})|at half \\w+`,
    () => 'is not understood. Write a time such as 9:30am.',
  );
  sentence.take('(?:at )?(?:12 )?(noon|midday|midnight)', ([word]) => ({
    // "Friday at midnight" is the one that ends Friday.
    meaning: { clock: { hour: word === 'midnight' ? 24 : 12, minute: 0, isCertain: true } },
  }));

  const spokenMinutes = `(\\d\\d|${TWO_DIGIT_WORD}|oh?[ -]${DIGIT_WORD})`;
  sentence.take(
    `(at )?(\\d{1,2}|${HOUR_WORD})(?: |(?<!\\d)-)${spokenMinutes}(?:${HALF_OF_DAY}|(?![:./]\\d|,? (?:of )?${MONTH}\\b))`,
    ([at, hour = '', minutes = '', half]) => {
      const hasDigits = /\d/.test(hour + minutes);
      if (hasDigits ? at && half : at || half) return readClock(hour, minutes, half);
      const isSpokenMinute = numberOf(minutes) > 12;
      return at || (half && isSpokenMinute)
        ? 'is ambiguous. Write the time with a colon, as in 7:30pm.'
        : undefined;
    },
  );

  const time = `(at |@ ?)?(?:${ROUGHLY} )?(\\d{1,4}|${HOUR_WORD})(?:[:.h](\\d\\d)(?::00)?)?(?:${HALF_OF_DAY}|(?<=\\d)([ap])|( o['’]?clock))?(?:-?ish| sharp)?`;
  sentence.take(time, ([at, hour = '', minutes, half, letter, oClock]) => {
    if (!at && !half && !oClock && !sentence.rest.includes(`${hour}:${minutes}`)) return undefined;
    return readClock(hour, minutes, half ?? letter);
  });
  sentence.take(`(in the ${DAY_PART}|at night)`, ([text]) => ({ meaning: dayPartIn(text) }));
}

/** What is a time only because it follows a day, as in "tomorrow 8.30" or "Friday by 11". */
export function takeLooseTimes(sentence: Sentence): void {
  const hasClock = sentence.phrases.some(({ meaning }) => meaning.clock || meaning.clocks);
  if (!hasClock)
    sentence.take(
      '(?<=\0,? )(?:(?:at |around )?(?:lunch|dinner|bed) ?time|at (?:breakfast|lunch|dinner))',
      () => 'is ambiguous: it names no hour. Write one such as "at 1pm".',
    );
  sentence.take(
    `(?<=\0,? )(by |${ROUGHLY} |before |after |from )?(\\d{1,4}|${HOUR_WORD})(?:[.h](\\d\\d))?([ap])?(-?ish)?( ${TWO_DIGIT_WORD})?`,
    ([lead, hour = '', minutes, half, ish, more], { start, end }) => {
      const { meaning, isRepeat } = sentence.phraseBefore(start) ?? {};
      if (!(meaning?.day || meaning?.part || (isRepeat && meaning?.period?.unit !== 'minute')))
        return undefined;

      const looksLikeTime = lead || minutes || half || ish;
      if (looksLikeTime && !more && !/^(before|after|from)/.test(lead ?? ''))
        return readClock(hour, minutes, half);
      return looksLikeTime || !hasClock || /^,? \0/.test(sentence.rest.slice(end))
        ? 'may be a time or a date. Write one such as "at 9:30am" or "the 19th", or give the time with --when.'
        : undefined;
    },
  );
}

function readClock(written: string, minutes = '0', half?: string): Reading | string {
  const [hour, minute] = [numberOf(written), numberOf(minutes)];
  if (minute > 59 || hour > (half ? 12 : 23)) return NOT_A_TIME;
  if (half)
    return { meaning: { clock: { hour: (hour % 12) + (half === 'p' ? 12 : 0), minute, isCertain: true } } };
  return { meaning: { clock: { hour, minute, isCertain: hour > 12 || written.startsWith('0') } } };
}

/** Settles an hour that has no am or pm. With no time at all, it is the usual one for that part of the day. */
export function settleClock(clock: ClockTime | undefined, part: DayPart | undefined): ClockTime {
  if (!clock) return { hour: HOUR_OF[part ?? 'morning'], minute: 0, isCertain: true };
  // The small hours of a night fall on the next day.
  if (clock.isCertain)
    return part === 'night' && clock.hour < EARLIEST_ASSUMED_HOUR
      ? { ...clock, hour: clock.hour + 24 }
      : clock;

  const { hour, minute } = clock;
  if (part === 'night' && (hour === 12 || hour < 5))
    return { hour: (hour % 12) + 24, minute, isCertain: true };
  if (part) return { hour: (hour % 12) + (part === 'morning' ? 0 : 12), minute, isCertain: true };
  return hour < EARLIEST_ASSUMED_HOUR ? refuseHalfOfDay(clock) : clock;
}

export function refuseHalfOfDay({ hour, minute }: ClockTime): never {
  const time = `${hour}:${String(minute).padStart(2, '0')}`;
  return refuse(`${time} is ambiguous: it could be morning or evening. Write ${time}am or ${time}pm.`);
}
