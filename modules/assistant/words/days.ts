import { casual, type ParsedResult } from 'chrono-node/en';
import { DAY_MS, HOUR_MS } from '../../../daemon/clock.ts';
import { parseIsoTime } from '../../../daemon/lib/time/wall-time.ts';
import { isPartOfLength, UNCLEAR_LENGTH } from './lengths.ts';
import { DAY_PART, dayPartIn, type Reading, type Sentence, WEEKDAY, weekdayOf } from './phrase.ts';

export const MONTH =
  '(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)';

const TOMORROW = '(?:(?:to|2)m+o?r+ow?|tmrw?|tmw|tomo)';
const ORDINAL = '(\\d{1,2})(?:st|nd|rd|th)';
export const NO_SUCH_DATE = 'is not a date that exists. Write one such as 2 March or 2030-03-02.';

/**
 * chrono-node ignores a zone's name and leans on the system's. So it is asked only about dates and lengths of
 * time, from the noon of a day, and the zone is applied afterwards.
 */
function parse(text: string, dayMs: number): ParsedResult[] {
  // It would take the "from 1" of "from 1 July" for a time of day.
  const dates = text.replace(/\bfrom(?= \d)/gi, '    ');
  return casual.parse(dates, { instant: new Date(dayMs + 12 * HOUR_MS), timezone: 0 }, { forwardDate: true });
}

export function takeDays(sentence: Sentence, todayMs: number): void {
  sentence.take('(?:on )?(\\d{1,2})[/.](\\d{1,2})[/.]\\d{2,4}|(?:on )?(\\d{1,2})/(\\d{1,2})', (groups) => {
    const [first = 0, second = 0] = groups.filter(Boolean).map(Number);
    const isAmbiguous = first <= 12 && second <= 12 && first !== second;
    return isAmbiguous
      ? 'is ambiguous: either number could be the month. Write its name, as in 2 March.'
      : undefined;
  });

  const partOfDay = `(?: (${DAY_PART}))?`;
  const offsets = { [`day after ${TOMORROW}`]: 2, [TOMORROW]: 1, 'today|2day': 0, yesterday: -1 };
  for (const [word, days] of Object.entries(offsets)) {
    sentence.take(`(?:the )?(?:${word})${partOfDay}`, ([part]) => ({
      meaning: { day: { dayMs: todayMs + days * DAY_MS }, ...dayPartIn(part) },
    }));
  }
  sentence.take(`toni(?:ght|te)|2nite|this (${DAY_PART})`, ([part = 'night']) => ({
    meaning: { day: { dayMs: todayMs }, ...dayPartIn(part) },
  }));

  sentence.take(
    `(?:at )?(?:the )?(?:end|last day) of (?:(?:the |this )?(month|year)|(next month)|(${MONTH}))`,
    ([unit, next, month]) => {
      const [, dayMs] = stretchOf(month ?? next ?? `this ${unit}`, todayMs);
      return { meaning: { day: { dayMs } } };
    },
  );

  sentence.take(
    `(?:(?:this|next) )?(${WEEKDAY}),? (?:the )?${ORDINAL}(?! (?:of )?${MONTH}\\b)${partOfDay}`,
    ([name = '', date, part]) => {
      const [dayMs] = daysNumbered(Number(date), todayMs);
      if (dayMs === undefined) return NO_SUCH_DATE;
      return misfit(name, dayMs) ?? { meaning: { day: { dayMs }, ...dayPartIn(part) } };
    },
  );

  const hasDate = new RegExp(`${WEEKDAY},? (the )?(\\d+\\w* (of )?${MONTH}|${MONTH} \\d)`, 'i').test(
    sentence.rest,
  );
  sentence.take(
    `(on )?(?:(this|next|last) )?(${WEEKDAY})${partOfDay}( next week)?`,
    ([on, which, name = '', part, nextWeek]) => {
      const isOrdinaryWord =
        /^(sun|sat|wed)$/.test(name) &&
        !on &&
        !which &&
        !new RegExp(`\\b${name} (at )?[\\d\0]`, 'i').test(sentence.rest);
      if (hasDate || isOrdinaryWord) return undefined;
      const reading = readWeekday(weekdayOf(name), nextWeek ? 'next week' : which, todayMs);
      return typeof reading === 'string' ? reading : { meaning: { ...reading.meaning, ...dayPartIn(part) } };
    },
  );

  sentence.take('(\\d{4}-\\d\\d-\\d\\d)', ([date = '']) => {
    const dayMs = parseIsoTime(`${date}T00:00Z`, 'UTC');
    return dayMs === undefined ? NO_SUCH_DATE : { meaning: { day: { dayMs } } };
  });
  if (sentence.repeats) takeStretches(sentence, todayMs);
  for (const result of parse(sentence.rest, todayMs)) {
    const reading = result.end && sentence.repeats ? readRange(result, todayMs) : readResult(result, todayMs);
    if (!reading) continue;
    const { index, text } = result;
    const isCutShort =
      result.start.tags().has('result/relativeDate') &&
      isPartOfLength(
        /^in /i.test(text) ? '' : sentence.rest.slice(0, index),
        sentence.rest.slice(index + text.length),
      );
    sentence.add(index, text, isCutShort ? UNCLEAR_LENGTH : reading);
  }
  sentence.take(
    `${MONTH} \\d{1,2}(?:st|nd|rd|th)?|\\d{1,2}(?:st|nd|rd|th)? (?:of )?${MONTH}`,
    () => NO_SUCH_DATE,
  );
  takeDaysOfMonth(sentence, todayMs);
}

/** A week, a month or a year that a series keeps to. */
function takeStretches(sentence: Sentence, todayMs: number): void {
  sentence.take(
    `(?:for )?(?:all |the rest of )?((?:this|next) (?:week|month|year))|(?:for )?the rest of the (week|month|year)|(?:in|during|throughout|for|(?<=(?:starting|from) )) ?(${MONTH})(?! ?\\d)`,
    ([named, rest, month]) => {
      const [firstMs, lastMs] = stretchOf(named ?? month ?? `this ${rest}`, todayMs);
      return { meaning: { start: firstMs > todayMs ? { dayMs: firstMs } : 'now', until: { dayMs: lastMs } } };
    },
  );
}

/** The first and last days of "this week", "next month" or a named month. A week begins on Monday. */
function stretchOf(name: string, todayMs: number): [number, number] {
  const today = new Date(todayMs);
  const [year, month] = [today.getUTCFullYear(), today.getUTCMonth()];
  const ahead = name.startsWith('next') ? 1 : 0;
  if (name.endsWith('week')) {
    const mondayMs = todayMs + (7 * ahead - ((today.getUTCDay() + 6) % 7)) * DAY_MS;
    return [mondayMs, mondayMs + 6 * DAY_MS];
  }
  if (name.endsWith('year')) return [Date.UTC(year + ahead, 0), Date.UTC(year + ahead, 11, 31)];

  const named = name.endsWith('month')
    ? month + ahead
    : new Date(`1 ${name.slice(0, 3)} 2000 UTC`).getUTCMonth();
  const coming = named < month ? named + 12 : named;
  return [Date.UTC(year, coming), Date.UTC(year, coming + 1, 0)];
}

function takeDaysOfMonth(sentence: Sentence, todayMs: number): void {
  const hasDay = sentence.repeats || sentence.phrases.some(({ meaning }) => meaning.day);
  sentence.take(`(on )?(?:the )?${ORDINAL}(?: of the month)?`, ([on, date], { start, end }) => {
    const [before, after] = [sentence.rest.slice(0, start), sentence.rest.slice(end)];
    // Anywhere else it may as well be "the 3rd floor".
    const isDate =
      on ||
      /\b(until|till?|through|starting|beginning|ending) $/i.test(before) ||
      (!hasDay && /^(,? \0|[.!]?$)/.test(after));
    if (after.startsWith(' of \0') || (!isDate && !hasDay && /(^|\0,? )$/.test(before)))
      return 'is ambiguous. Write "on the 15th", or a date such as 15 March.';
    if (!isDate) return undefined;

    const [dayMs, laterDayMs] = daysNumbered(Number(date), todayMs);
    return dayMs === undefined ? NO_SUCH_DATE : { meaning: { day: { dayMs, laterDayMs } } };
  });
}

/** The coming days that have this number in their month. */
function daysNumbered(date: number, todayMs: number): number[] {
  return Array.from({ length: 124 }, (_, days) => todayMs + days * DAY_MS).filter(
    (candidate) => new Date(candidate).getUTCDate() === date,
  );
}

function misfit(weekday: string, dayMs: number): string | undefined {
  const date = new Date(dayMs);
  return weekdayOf(weekday) === date.getUTCDay()
    ? undefined
    : `does not fit: that date is ${date.toUTCString().slice(0, 16)}.`;
}

function readWeekday(weekday: number, which: string | undefined, todayMs: number): Reading | string {
  if (which === 'last') return 'is in the past.';

  const today = new Date(todayMs).getUTCDay();
  const ahead = (weekday - today + 7) % 7;
  const dayMs = todayMs + ahead * DAY_MS;
  if (!which?.startsWith('next')) return { meaning: { day: { dayMs, laterDayMs: dayMs + 7 * DAY_MS } } };

  const isThisWeek = (weekday || 7) >= (today || 7);
  if (isThisWeek && ahead > 0 && which === 'next') {
    const [sooner, later] = [dayMs, dayMs + 7 * DAY_MS].map((ms) =>
      new Date(ms).toUTCString().slice(5, 11).replace(/^0/, ''),
    );
    return `is ambiguous: it could be ${sooner} or ${later}. Write the date.`;
  }
  return { meaning: { day: { dayMs: isThisWeek ? dayMs + 7 * DAY_MS : dayMs } } };
}

function readRange({ text, start, end }: ParsedResult, todayMs: number): Reading | string {
  if (
    !end ||
    !start.isCertain('day') ||
    !end.isCertain('day') ||
    new RegExp(`\\b${WEEKDAY}\\b`, 'i').test(text)
  )
    return 'is not understood. Write it as "from 1 July to 14 July".';
  const [firstMs, lastMs] = [dayMsOf(start), dayMsOf(end)];
  // chrono-node turns round a range that ends before it begins.
  const [opening] = parse(text.split(/ (?:to|until|till|through) /i)[0] ?? '', todayMs);
  if (opening && !opening.end && dayMsOf(opening.start) === lastMs && lastMs > firstMs)
    return 'ends before it begins. Write the earlier day first.';

  // chrono-node moves a range that has begun to next year.
  const yearAgo = (ms: number): number => new Date(ms).setUTCFullYear(new Date(ms).getUTCFullYear() - 1);
  const hasBegun = !start.isCertain('year') && yearAgo(firstMs) <= todayMs && yearAgo(lastMs) >= todayMs;
  const [from, to] = hasBegun ? [yearAgo(firstMs), yearAgo(lastMs)] : [firstMs, lastMs];
  return { meaning: { start: { dayMs: from }, until: { dayMs: to } } };
}

function dayMsOf(date: ParsedResult['start']): number {
  return Date.UTC(date.get('year') ?? 0, (date.get('month') ?? 1) - 1, date.get('day') ?? 1);
}

function readResult({ text, start, end }: ParsedResult, todayMs: number): Reading | string | undefined {
  // "For 20 minutes" is how long something takes, and "now" and "the day" are in many a message.
  if (/^(for |now$|(in )?the \w+$)/i.test(text)) return undefined;
  if (end) return 'is a range. Give one day.';

  if (start.tags().has('result/relativeDateAndTime')) {
    // No clocks change in the middle of January.
    const calmMs = Date.UTC(2030, 0, 15);
    const atMs = parse(text, calmMs)[0]?.start.date().getTime();
    return atMs === undefined ? undefined : { meaning: { afterMs: atMs - calmMs - 12 * HOUR_MS } };
  }
  if (/^(next|this) (week|month|year|weekend)$/i.test(text))
    return 'is ambiguous: it names no day. Give one.';
  if (!start.isCertain('day') && !start.tags().has('result/relativeDate')) return undefined;

  const dayMs = dayMsOf(start);
  const named = new RegExp(`\\b${WEEKDAY}\\b`, 'i').exec(text)?.[0].toLowerCase();
  const problem = named && misfit(named, dayMs);
  if (problem) return problem;
  if (start.isCertain('hour') && !start.tags().has('result/relativeDate'))
    return 'holds a time that is not understood. Write one such as "at 9:30am".';

  // chrono-node moves today's date to next year when it thinks that the day is past.
  const isToday =
    !start.isCertain('year') &&
    new Date(dayMs).toISOString().slice(5) === new Date(todayMs).toISOString().slice(5);
  return { meaning: { day: { dayMs: isToday ? todayMs : dayMs }, ...dayPartIn(text.toLowerCase()) } };
}
