import { MINUTE_MS } from '../../../daemon/clock.ts';
import { LENGTHS, lengthMsOf } from './lengths.ts';
import { NUMBER, numberOf } from './numbers.ts';
import { JOINER, type Meanings, type Phrase, type Sentence, USE_QUOTES } from './phrase.ts';
import { CALENDAR_UNIT, lengthOf, WEEK_PARTS, weekdaysOf } from './repeats.ts';

// What limits a series: the days that it leaves out, its length, its start and its end.

const STARTING = '(?:(?:starting|beginning|commencing|starts?)(?: from| on| at)?|as of|from)';
const UNTIL = "(?:until|['’]?till?|through|thru|ending(?: on| at)?|up (?:to|until))";

export function takeExceptions(sentence: Sentence): void {
  sentence.take(
    `(?:(?:but )?(?:except(?: for)?|excluding|excl\\.?|not|no|never|apart from|other than|skip(?:ping)?)|(?<=day )but) (?:on |at )?(?:the )?(${WEEK_PARTS})(?!,? (?:the )?\\d+(?:st|nd|rd|th| [a-z]{3,}\\b(?<! times)))`,
    ([days = '']) => ({ meaning: { exceptWeekdays: weekdaysOf(days) } }),
  );
}

export function takeSpans(sentence: Sentence): void {
  sentence.take(
    `(?:for (?:the next |the coming |another |next )?|(?:over )?the next (?=${NUMBER}))(?:(${LENGTHS})|(${NUMBER}|an?|(?<=the next ))(?: ?more)? ?(${CALENDAR_UNIT}))(?: straight| in a row| running)?`,
    ([time, count = '', unit = '']) => {
      const minutes = time && Math.ceil(lengthMsOf(time) / MINUTE_MS);
      const span = minutes
        ? { count: minutes, unit: 'minute' as const }
        : lengthOf(/^(an?)?$/.test(count) ? 1 : numberOf(count), unit);
      return span ? { meaning: { span } } : 'is not understood. Give a whole number, as in "for 7 days".';
    },
  );
  if (!sentence.repeats) return;

  sentence.take(
    `(?:for |up to |only )?(?:(${NUMBER})(?: more)?(?: times|x)|x(\\d+)|(twice))(?: in all| in total| total)?`,
    ([count, after, twice]) => {
      const times = twice ? 2 : numberOf(count ?? after ?? '');
      return Number.isInteger(times) && times > 0
        ? { meaning: { times } }
        : 'is not understood. Write "5 times".';
    },
  );
  sentence.take(`${STARTING} (?:right )?now(?: on)?`, () => ({ meaning: { start: 'now' } }));
}

/** Gives each phrase the word before it, which in a series may make a day or a time its start or its end. */
export function withLeadingWords(phrases: Phrase[], text: string, repeats: boolean): Phrase[] {
  const result: Phrase[] = [];
  for (const phrase of phrases) {
    const previous = result.at(-1);
    const before = text.slice(Math.max(previous?.end ?? 0, phrase.start - 30), phrase.start);
    const follows = previous !== undefined && phrase.start - previous.end === before.length;
    const read = repeats ? asLimit(phrase, before, follows ? previous : undefined) : undefined;
    const [word, meaning] = read ?? [leadOf(phrase, before), phrase.meaning];
    const after =
      read && meaning.start
        ? (/^ on(wards?)?(?=$|[,.]| at | every )|^ onwards?\b/i.exec(text.slice(phrase.end))?.[0] ?? '')
        : '';

    // "Read the notes from Monday" may name no start.
    const isDoubtful =
      /^from $/i.test(word) &&
      !after &&
      !(follows && JOINER.test(before.slice(0, -word.length))) &&
      phrase.start > word.length &&
      phrase.meaning.day?.laterDayMs;
    result.push({
      ...phrase,
      start: phrase.start - word.length,
      end: phrase.end + after.length,
      text: word + phrase.text + after,
      meaning,
      ...(isDoubtful &&
        !phrases.some(({ start }) => start > phrase.start) && {
          problem: `is ambiguous. Write "starting Monday". ${USE_QUOTES}`,
        }),
    });
  }
  return result;
}

/** The "on" of "turn it on tomorrow" stays in the message. */
function leadOf({ meaning, text, isRepeat }: Phrase, before: string): string {
  if (isRepeat) return /\b(and )?(repeat(ing|ed|s)?|recurring) $/i.exec(before)?.[0] ?? '';
  if (!meaning.day) return '';
  const takesOn =
    !/^(to|2|tm|this|next|in |the day|on )/i.test(text) || /^2\d?\b|^2\d*(st|nd|rd|th)|^\d{4}/.test(text);
  return (takesOn ? /\b(on the|on|by) $/i : /\bby $/i).exec(before)?.[0] ?? '';
}

function asLimit(
  { meaning, text }: Phrase,
  before: string,
  previous: Phrase | undefined,
): [string, Partial<Meanings>] | undefined {
  const lead = (pattern: string): string | undefined =>
    new RegExp(`(?<![\\p{L}])${pattern} (?:the )?$`, 'iu').exec(before)?.[0];
  const { day, clock, part, afterMs, start, until } = meaning;
  const { start: previousStart, startClock, until: previousUntil } = previous?.meaning ?? {};

  // "From 1 July to 14 July" may come as one phrase. "Starting next week" is only the first day of that week.
  if (start && until) {
    const word = lead(`(?:${STARTING}|between)`);
    return word ? [word, /\d/.test(text) ? meaning : { start }] : undefined;
  }

  const starting = lead(day && !previous?.meaning.start ? `(?:${STARTING}|between)` : STARTING);
  if (starting && day) return [starting, { start: day, ...(part && { part }) }];
  if (starting && clock) return [starting, { startClock: clock }];
  if (starting && afterMs) return [starting, { start: 'now', afterMs }];

  const joiner = /^between /i.test(previous?.text ?? '') ? 'and' : 'to';
  const endsRange = (previousStart || startClock) && lead(joiner)?.length === before.length - 1;
  const ending = lead(endsRange ? joiner : UNTIL);
  if (ending && day && !part) return [ending, { until: day }];
  if (ending && clock) return [ending, { untilClock: clock }];
  if (day && !part && before === ' ' && previous?.meaning.untilClock && !previousUntil)
    return ['', { until: day }];
  return undefined;
}
