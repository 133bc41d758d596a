import { MONTH, NO_SUCH_DATE } from './days.ts';
import { NUMBER } from './numbers.ts';
import { DAY_PART, dayPartIn, type Reading, refuse, type Sentence, WEEKDAY, weekdayOf } from './phrase.ts';

const EVERY = '(?:every|each)';
const DATE = '(\\d{1,2})(?:st|nd|rd|th)?';
const DAY_LIST = `${WEEKDAY}s?(?:(?:,? and |, ?| ?[&/-] ?| to | through )${WEEKDAY}s?)*`;
const WEEK_PARTS = `(?:week ?days?|work(?:ing)? ?days?|weekends?|${DAY_LIST})`;

const CANNOT_KEEP =
  'is not a schedule that Pulse can keep. Name days of the week or of the month, or give a cron expression.';
const NAMES_NO_DAY =
  'is ambiguous: it names no day. Write "every Monday", "every month on the 1st" or "every year on 2 March".';

const A_TIME = `(?:(?:the|on|at|in|from|next|this) )*(?:\\d|(?:${WEEKDAY}s?|${MONTH}|today|tomorrow|noon|week(?:end|day)?s?|month)\\b)`;
const LIMIT = new RegExp(
  [
    '(?:except|excluding|but not|apart from|other than|until|till?)\\b',
    `(?:starting|beginning|ending|from|between|through|after|before|only|not|skip(?:ping)?) ${A_TIME}`,
    `(?:in|during) ${MONTH}\\b`,
    `for (?:the next |another )?(?:${NUMBER}|an?|a few|a couple of|the next|the rest of the) (?:more )?(?:day|night|week|fortnight|month|year)s?\\b`,
    '[\\d:]+ ?(?:[ap]m)? ?(?:-|–|to) ?[\\d:]+ ?[ap]m\\b',
  ]
    .map((pattern) => `\\b${pattern}`)
    .join('|'),
  'i',
);

const repeat = (days: string, part?: string): Reading => ({
  meaning: { repeat: { days }, ...dayPartIn(part) },
});

export function takeRepeats(sentence: Sentence): void {
  sentence.take(
    `(?:${EVERY} (\\d+ ?|half (?:an )?)?(min(?:ute)?|h(?:ou)?r)s?|^hourly)(?: on (${WEEK_PARTS}))?`,
    ([count = '1', unit = 'hour', days]) => {
      const minutes = (count.startsWith('half') ? 0.5 : Number(count)) * (unit.startsWith('min') ? 1 : 60);
      if (minutes === 24 * 60) return 'names no time of day. Write one, as in "every day at 9".';
      const interval = intervalFields(minutes);
      if (!interval)
        return 'does not divide the hour or the day evenly. Choose a step that does, such as 15 minutes or 6 hours.';
      return { meaning: { repeat: { interval, days: `* * ${days ? weekdayField(days) : '*'}` } } };
    },
  );
  sentence.take(
    `${EVERY} (?:other|\\d+|two|three|four|first|second|third|fourth|last(?! day of)|\\d(?:st|nd|rd|th)(?! day of)) (?:day|week|month|year|hour|minute|second|${WEEKDAY})s?|${EVERY} fortnight`,
    () => CANNOT_KEEP,
  );

  sentence.take(
    `(?:${EVERY} month|monthly) on the (?:${DATE}|last day)|(?:on )?the (?:${DATE}|last day) of ${EVERY} month|${EVERY} (?:${DATE}(?: day)?|last day) of (?:the|${EVERY}) month`,
    (dates) => {
      const date = dates.find(Boolean);
      if (Number(date) === 0) return NO_SUCH_DATE;
      if (Number(date) > 28)
        return 'does not come in every month. Give a day up to the 28th, or "the last day".';
      return repeat(`${date ?? 'L'} * *`);
    },
  );
  sentence.take(
    `(?:${EVERY} year on|yearly on|${EVERY}) (?:(${MONTH}) ${DATE}|(?:the )?${DATE} (?:of )?(${MONTH}))`,
    ([month, date, otherDate, otherMonth]) => {
      const day = `${date ?? otherDate} ${(month ?? otherMonth)?.slice(0, 3)}`;
      // In a leap year, so that the 29th of February exists.
      const exists = new Date(`${day} 2024 UTC`).getUTCDate() === Number(date ?? otherDate);
      return exists ? repeat(`${day} *`) : NO_SUCH_DATE;
    },
  );
  sentence.take(
    `(?:${EVERY} week on|weekly on|${EVERY}) (${WEEK_PARTS})(?: (${DAY_PART}))?`,
    ([days = '', part]) => repeat(`* * ${weekdayField(days)}`, part),
  );
  sentence.take(`(?:on |^)(?=\\w+days|weekends)(${WEEK_PARTS})`, ([days = '']) =>
    repeat(`* * ${weekdayField(days)}`),
  );
  sentence.take(`${EVERY} ?day|${EVERY} (${DAY_PART})|^daily|daily(?= at |$)`, ([part]) =>
    repeat('* * *', part),
  );
  sentence.take(`${EVERY} (?:week|month|year)|^(?:weekly|monthly|yearly)(?= at )`, () => NAMES_NO_DAY);
  sentence.take(
    `${EVERY} (?:[\\w-]+ ){0,3}(?:min(?:ute)?|hour|day|night|week|month|quarter|year|${WEEKDAY})s?|${EVERY} \\d+(?:st|nd|rd|th)|(?:once|twice|${NUMBER} times) (?:a|per) (?:day|week|month|year)`,
    () => CANNOT_KEEP,
  );
}

/** Words that mean a repeat when they stand beside a time of day, unlike "the daily report". */
export function takeLooseRepeats(sentence: Sentence): void {
  const besideTime = (words: string): string => `(?<=\0,? )(?:${words})|(?:${words})(?=,? \0|[.!]?$)`;
  const plural = `(?=(?:${WEEKDAY}|week ?day|work ?day|weekend)s\\b)${WEEK_PARTS}`;

  sentence.take(`(${besideTime(plural)})`, ([days = '']) => repeat(`* * ${weekdayField(days)}`));
  sentence.take(`(${besideTime('daily|nightly')})`, ([word]) => repeat('* * *', word));
  sentence.take(
    besideTime('hourly|(?:bi)?weekly|fortnightly|monthly|quarterly|yearly|annually'),
    () => NAMES_NO_DAY,
  );
  sentence.take(
    `${plural}|(?:${WEEKDAY} )?${DAY_PART}s`,
    () => 'may mean a repeat. Write it as "every Monday at 7pm", or give the time with --when.',
  );
}

/** A series that ignored a limit in its message would fire when the user said that it should not. */
export function refuseLimits(message: string): void {
  const start = message.search(LIMIT);
  if (start >= 0)
    refuse(
      `"${message.slice(start, start + 60)}" is not understood. Name the days, and end with "until" and a date. If it is part of the message, give the time with --when.`,
    );
}

function intervalFields(minutes: number): string | undefined {
  if (!Number.isInteger(minutes) || minutes < 1) return undefined;
  if (minutes < 60) return 60 % minutes === 0 ? `*/${minutes} *` : undefined;
  const hours = minutes / 60;
  if (hours === 1) return '0 *';
  return Number.isInteger(hours) && hours < 24 && 24 % hours === 0 ? `0 */${hours}` : undefined;
}

function weekdayField(text: string): string {
  if (text.startsWith('weekend')) return '0,6';
  if (/^w(eek|ork)/.test(text)) return '1-5';

  const days = new Set<number>();
  let previous = 0;
  for (const [, range, name = ''] of text.matchAll(new RegExp(`(- ?|to |through )?(${WEEKDAY})`, 'g'))) {
    const day = weekdayOf(name);
    for (let between = previous; range && between !== day; between = (between + 1) % 7) days.add(between);
    days.add(day);
    previous = day;
  }
  return [...days].sort().join();
}
