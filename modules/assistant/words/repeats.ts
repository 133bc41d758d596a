import { MINUTE_MS } from '../../../daemon/clock.ts';
import { settleClock } from './clock-times.ts';
import { MONTH, NO_SUCH_DATE } from './days.ts';
import { LEFT_OVER, LENGTHS, lengthMsOf, UNCLEAR_LENGTH } from './lengths.ts';
import { NUMBER, numberOf } from './numbers.ts';
import {
  DAY_PART,
  dayPartIn,
  type Length,
  type Meanings,
  type Reading,
  type Sentence,
  USE_QUOTES,
  WEEKDAY,
  weekdayOf,
} from './phrase.ts';

const EVERY = '(?:every|each)';
const DATE = '(\\d{1,2})(?:st|nd|rd|th)?';
const AND = '(?:,? and |, ?| ?[&/+] ?)';
const DAY_SET = `(?:week ?days?|work(?:ing)? ?days?|business days?|weekends?|${WEEKDAY}s?)`;
/** One or more days of the week. */
export const WEEK_PARTS = `${DAY_SET}(?:(?:${AND}(?:${EVERY} |on )?| ?[-–] ?| to | through | thru | (?=${WEEKDAY}\\b))${DAY_SET})*`;
export const CALENDAR_UNIT =
  '(?:days?|nights?|w(?:ee)?ks?|fortnights?|months?|mths?|mos?|y(?:ea)?rs?|(?<=\\d)[dwy])';

export const WORKING_DAYS = [1, 2, 3, 4, 5];

const PLACES = ['first', 'second', 'third', 'fourth', 'fifth'];
const PLACE = `(?:${PLACES.join('|')}|last|\\d{1,2}(?:st|nd|rd|th))`;

const CANNOT_KEEP =
  'is not a schedule that Pulse can keep. Write one such as "every 2 hours", "every 3 days", "every other Friday" or "the first Monday of the month".';

const repeat = (meaning: Partial<Meanings>, part?: string): Reading => ({
  meaning: { ...meaning, ...dayPartIn(part) },
  isRepeat: true,
});
const unclear = (problem: string): Reading => ({ meaning: {}, problem, isRepeat: true });

export function takeRepeats(sentence: Sentence): void {
  takeIntervals(sentence);
  takeDaysOfMonth(sentence);
  takeDayOfYear(sentence);

  sentence.take(
    `(?:${EVERY} (?:other|alternate|(${NUMBER}))|(?:on )?alternat(?:e|ing)) (${WEEK_PARTS})(?: (${DAY_PART}))?`,
    ([count = '2', days = '', part]) =>
      /^(week ?day|work|business)/.test(days)
        ? unclear(CANNOT_KEEP)
        : repeat({ period: { count: numberOf(count), unit: 'week' }, weekdays: weekdaysOf(days) }, part),
  );
  sentence.take(`${EVERY} ${PLACE} ${WEEKDAY}`, () =>
    unclear(
      'is ambiguous. Write "every other Friday", "every 3 weeks on Friday" or "the second Friday of the month".',
    ),
  );
  sentence.take(`${EVERY} (?:single )?(${WEEK_PARTS})(?: (${DAY_PART}))?`, ([days = '', part]) =>
    repeat({ weekdays: weekdaysOf(days) }, part),
  );
  sentence.take(
    `(?:${EVERY} )?(${DAY_PART}(?:${AND}(?:${EVERY} |at )?${DAY_PART})+)`,
    ([parts = ''], { start }) => {
      const clocks = parts.split(/[^a-z]+/).flatMap((word) => {
        const { part } = dayPartIn(word);
        return part ? [settleClock(undefined, part)] : [];
      });
      return { meaning: { clocks }, isRepeat: /^(every|each)/i.test(sentence.rest.slice(start)) };
    },
  );
  sentence.take(
    `(?:${EVERY} ?(?:single )?(?:(other|alternate)|(${NUMBER}|${PLACE}))?|(?:on )?(alternate)) ?(${CALENDAR_UNIT}|${DAY_PART}s?)`,
    ([other, count = '1', alternate, unit = '']) => {
      const period = lengthOf(other || alternate ? 2 : countOf(count), unit);
      return period ? repeat({ period }, unit.replace('fortnight', '')) : unclear(CANNOT_KEEP);
    },
  );
  sentence.take(`${EVERY} week ?nights?|on week ?nights`, () => repeat({ weekdays: WORKING_DAYS }, 'night'));
  sentence.take(
    `(once|twice|thrice|(?:${NUMBER})(?: times| ?x))(?: (?:a|an|per|${EVERY}) | ?/ ?| (?=\\w+ly))(day|daily|week(?:ly)?|fortnight|month(?:ly)?|year(?:ly)?|hour)`,
    ([often = '', unit = '']) => {
      const frequency =
        ['once', 'twice', 'thrice'].indexOf(often) + 1 || numberOf(often.replace(/ ?(times|x)$/, ''));
      const period = unit === 'hour' ? { count: 60 / frequency, unit: 'minute' as const } : lengthOf(1, unit);
      if (!period || !Number.isInteger(period.count)) return unclear(CANNOT_KEEP);
      return repeat({ period, ...(unit !== 'hour' && { frequency }) });
    },
  );
  sentence.take(
    `${EVERY} (?:(?:(?!(?:the|about|for|on|in|at|this|next) )[\\w./-]+ ){0,3}(?:sec(?:ond)?|min(?:ute)?|h(?:ou)?r|day|night|week|month|quarter|year|${WEEKDAY})s?|\\d+(?:st|nd|rd|th)|${MONTH}|so often|now and (?:then|again))|(?:(?:several|a few|a couple of) times|${NUMBER} (?:days?|nights?)) (?:a|per) (?:day|week|month|year)`,
    () => unclear(`${CANNOT_KEEP} ${USE_QUOTES}`),
  );
}

function takeIntervals(sentence: Sentence): void {
  sentence.take(
    `(?:once )?${EVERY} ?(?:(${LENGTHS})(${LEFT_OVER})?|(other )?(h(?:ou)?r|min(?:ute)?)( and a half)?|(half-hour|quarter[ -]hour))(?: on the hour)?|q(\\d+h)`,
    ([written, unread, other, unit, half, fraction, prescribed]) => {
      if (unread) return unclear(UNCLEAR_LENGTH.replace('"in ', '"every '));
      const length =
        written ??
        prescribed ??
        fraction?.replace('-', ' ').replace('quarter', 'quarter of an') ??
        `${other ? 2 : 1} ${unit}${half ?? ''}`;
      const count = lengthMsOf(length) / MINUTE_MS;
      return Number.isInteger(count) && count >= 1
        ? repeat({ period: { count, unit: 'minute' } })
        : unclear('is not a whole number of minutes. Write one such as "every 5 minutes".');
    },
  );
}

/** "The first Monday of the month", "the 1st and 15th of every month", "monthly on the last day". */
function takeDaysOfMonth(sentence: Sentence): void {
  const kind = `(?:${WEEKDAY}|(?:week ?|work(?:ing)? ?|business )?day)`;
  sentence.take(
    `(${EVERY} |(?:on |at )?(?:the )?)((?:${PLACE}|end|start|beginning)(?:${AND}(?:the )?${PLACE})*)(?: (${kind})s?)?( (?:of|in) (?:the|a|${EVERY}) month| of(?= ${EVERY} (?:other|${NUMBER}) months?))?`,
    ([lead = '', list = '', name, ofMonth], { start, end }) => {
      const [before, after] = [sentence.rest.slice(0, start), sentence.rest.slice(end)];
      const isEvery = /^e/.test(lead);
      const isBesideMonthly =
        (new RegExp(`(${EVERY} (\\w+ )?months?|monthly|a month),? $`, 'i').test(before) &&
          /^(on|at) /.test(lead)) ||
        new RegExp(`^,? (${EVERY} (\\w+ )?months?|monthly)\\b`, 'i').test(after);
      const isWeekday = name !== undefined && new RegExp(`^${WEEKDAY}$`).test(name);
      // "On the 15th of the month" and "at the end of the month" come once.
      const isOnce = !isEvery && !name && !/ e|of$/.test(ofMonth ?? '') && !/and|[,&]/.test(list);
      const isMonthly =
        isBesideMonthly || (ofMonth && !isOnce) || (isEvery && isWeekday && /first|1st|last|and/.test(list));
      if (!isMonthly || (!ofMonth && new RegExp(`^ (of |in )?${MONTH}\\b`, 'i').test(after)))
        return undefined;

      const places = (list.match(new RegExp(`${PLACE}|end|start|beginning`, 'g')) ?? []).map(placeOf);
      return isWeekday
        ? nthWeekdays(places, weekdayOf(name))
        : numberedDays(places, name !== undefined && name !== 'day');
    },
  );
}

function nthWeekdays(places: (number | 'L')[], weekday: number): Reading {
  if (places.some((place) => place !== 'L' && (place < 1 || place > 4)))
    return unclear('does not come in every month. Give one up to the fourth, or "the last".');
  return repeat({ dayFields: `* * ${places.map((place) => `${weekday}#${place}`).join()}` });
}

function numberedDays(places: (number | 'L')[], isWorkingDay: boolean): Reading {
  if (isWorkingDay)
    return places.length === 1 && (places[0] === 1 || places[0] === 'L')
      ? repeat({ dayFields: `${places[0]}W * *` })
      : unclear(
          'is not a schedule that Pulse can keep. Give the first or the last working day of the month.',
        );
  if (places.includes(0)) return unclear(NO_SUCH_DATE);
  if (places.some((place) => Number(place) > 28)) return unclear(NOT_IN_EVERY_MONTH);
  return repeat({ dayFields: `${places.join()} * *` });
}

export const NOT_IN_EVERY_MONTH =
  'does not come in every month. Give a day up to the 28th, or "the last day".';

function takeDayOfYear(sentence: Sentence): void {
  sentence.take(
    `(?:${EVERY} year on|(?:yearly|annually) on|${EVERY}) (?:(${MONTH}) ${DATE}|(?:the )?${DATE} (?:of )?(${MONTH}))`,
    ([month, date, otherDate, otherMonth]) => {
      const day = `${date ?? otherDate} ${(month ?? otherMonth)?.slice(0, 3)}`;
      // In a leap year, so that the 29th of February exists.
      const exists = new Date(`${day} 2024 UTC`).getUTCDate() === Number(date ?? otherDate);
      return exists ? repeat({ dayFields: `${day} *` }) : unclear(NO_SUCH_DATE);
    },
  );
}

/** Words that mean a repeat by where they stand, unlike those in "the daily report". */
export function takeLooseRepeats(sentence: Sentence): void {
  const startOfTime = `(?:on|at|for|from|between|starting|beginning|until|till?|except)\\b`;
  const loose = (words: string, followers = startOfTime): string =>
    `(?<!\\b(?:the|a|my|our|your|about) )(?:(?<=\0,? )(?:${words})|(?:${words})(?=[,:]? \0|[.!]?$|,? ${followers})|^(?:${words}))`;
  const plural = `(?=[^\0]{0,30}?(?:${WEEKDAY}|week ?day|work ?day|weekend)s\\b|${WEEKDAY}(?: ?[-–] ?| to | through | thru )${WEEKDAY})${WEEK_PARTS}`;
  const isPlural = (days: string): boolean => /(day|end)s\b|[-–]| t(o|hrough|hru) /.test(days);

  sentence.take(
    `(?:(?<!(?:starting|beginning) )on |from )(${plural})(?: (${DAY_PART})s)?`,
    ([days = '', part]) =>
      /s\b/.test(days) || (isPlural(days) && sentence.repeats)
        ? repeat({ weekdays: weekdaysOf(days) }, part)
        : undefined,
  );
  sentence.take(`(${loose(plural)})`, ([days = '']) =>
    isPlural(days) ? repeat({ weekdays: weekdaysOf(days) }) : undefined,
  );
  sentence.take(`(?:on )?(${loose(`${WEEK_PARTS} ${DAY_PART}s`)})`, ([days = '']) =>
    repeat({ weekdays: weekdaysOf(days.replace(/ \w+$/, '')) }, days),
  );
  sentence.take(
    `(${loose('(?:half-)?hourly|daily|nightly|weekly|fortnightly|monthly|yearly|annually', `(?:${startOfTime}|\\d|(?:with|after|before|in)\\b)`)})`,
    ([word = ''], { end }) => {
      // In "Monday at 9 weekly report", the word may describe the report.
      const isBeforeNoun = new RegExp(
        `^ (?!${startOfTime}|(?:to|with|after|before|in|${WEEKDAY}s?)\\b)\\p{L}`,
        'iu',
      ).test(sentence.rest.slice(end));
      if (isBeforeNoun && sentence.repeats) return undefined;
      if (isBeforeNoun && !/hourly|daily|nightly/.test(word))
        return unclear(
          `is ambiguous: it names no day, and may describe what follows. Write "every Monday" or "every month on the 1st". ${USE_QUOTES}`,
        );

      const period: Length | undefined = word.endsWith('hourly')
        ? { count: word === 'hourly' ? 60 : 30, unit: 'minute' }
        : lengthOf(1, word.replace('annually', 'year'));
      return repeat({ period }, word.replace('fortnight', ''));
    },
  );
  sentence.take(loose('bi-?(?:weekly|monthly)|quarterly'), () =>
    unclear('is ambiguous. Write it as "every 2 weeks on Friday" or "every 3 months starting 1 July".'),
  );
  // Beside a period, several days need no "every": "twice a week on Monday and Thursday".
  if (sentence.repeats)
    sentence.take(`(?:on |(?<=\0,? ))(${WEEK_PARTS})`, ([days = '']) =>
      weekdaysOf(days).length > 1 ? { meaning: { weekdays: weekdaysOf(days) } } : undefined,
    );
}

/** Such words anywhere else, as in "at 7pm gym Mondays with Sam". */
export function takeStrayRepeats(sentence: Sentence): void {
  sentence.take(
    `(?<!\\b(?:the|my|our|your|about|for|of) )(?:(?:${WEEKDAY}|week ?day|work ?day|weekend)(?<=day|end)s|(?:${WEEKDAY} )?${DAY_PART}s)`,
    () => unclear(`may mean a repeat. Write it as "every Monday at 7pm". ${USE_QUOTES}`),
  );
}

/** Undefined unless the count is a whole number above zero. A part of the day counts as a day. */
export function lengthOf(count: number, unit: string): Length | undefined {
  if (!Number.isInteger(count) || count < 1) return undefined;
  if (unit.startsWith('fortnight')) return { count: 2 * count, unit: 'week' };
  if (/^(mo(?!rn)|mth)/.test(unit)) return { count, unit: 'month' };
  return { count, unit: unit.startsWith('w') ? 'week' : unit.startsWith('y') ? 'year' : 'day' };
}

function countOf(text: string): number {
  return text === 'last' ? 0 : PLACES.indexOf(text) + 1 || numberOf(text.replace(/(?<=\d)[a-z]+$/, ''));
}

function placeOf(word: string): number | 'L' {
  if (word === 'last' || word === 'end') return 'L';
  return word === 'start' || word === 'beginning' ? 1 : countOf(word);
}

export function weekdaysOf(text: string): number[] {
  if (/^(week ?|work(ing)? ?|business )days?$/.test(text)) return WORKING_DAYS;

  const days = new Set<number>();
  let previous = 0;
  for (const [, range, name = ''] of text.matchAll(
    new RegExp(`([-–] ?|to |through |thru )?(${DAY_SET})`, 'g'),
  )) {
    if (name.startsWith('weekend')) days.add(0).add(6);
    else if (/^(week|work|business)/.test(name)) for (const day of WORKING_DAYS) days.add(day);
    else {
      const day = weekdayOf(name);
      for (let between = previous; range && between !== day; between = (between + 1) % 7) days.add(between);
      days.add(day);
      previous = day;
    }
  }
  return [...days].sort();
}
