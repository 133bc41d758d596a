import { editDistance } from '../../../daemon/text.ts';
import { MONTH } from './days.ts';
import { NUMBER } from './numbers.ts';
import { DAY_PART, type Meanings, refuse, TAKEN, USE_QUOTES, WEEKDAY, WEEKDAYS } from './phrase.ts';

// The last check on a sentence: no word that may bear on the time is left in its message.

const UNIT = '(?:sec(?:ond)?|min(?:ute)?|h(?:ou)?r|day|night|w(?:ee)?k|fortnight|month|y(?:ea)?r)s?';
const SOME = `(?:${NUMBER}|an?|a few|few|a couple(?: of)?|couple of|several|some|half an?)`;
const ROUTINE =
  '(?:breakfast|brunch|lunch|dinner|supper|meals?|work|school|bed|sunrise|sunset|dawn|dusk|dark)';
const HOLIDAY =
  "(?:christmas|xmas|lent|advent|ramadan|easter|halloween|thanksgiving|new year['’]?s?|(?:bank |public |school )?holidays?|vacation|payday|my birthday)";
const SEASON = '(?:spring|summer|autumn|fall|winter|term|semester|quarter)';
const A_TIME = `(?:(?:the|on|at|in|from|next|this|last) )*(?:\\d|(?:${WEEKDAY}s?|${MONTH}|${HOLIDAY}|today|tomorrow|noon|week(?:end|day)?s?|month)\\b)`;
const GAP = '[ ,]*';
const NO_DETERMINER = "(?<!\\b(?:the|my|your|his|her|our|their|good|nice|great) )(?<!['’]s )";

/** What changes the meaning of the time that it stands beside. */
const BESIDE = [
  `(?:before|after|from|until|till?|since|past|to|of|for|than|between|except|excluding|not|or|next|last|other|early|late|mid|starting|beginning|ending|through|every|each|once|twice|first|second|third|fourth|is|are|\\d+(?:st|nd|rd|th)|${NO_DETERMINER}(?:${UNIT}|${DAY_PART}|weekend))(?: (?:on|at|the|in))*[ ,-]*${TAKEN}`,
  `(?<=${TAKEN}${GAP}\\(?)(?:before|after|from|until|till?|or|except|excluding|unless|ago|later|earlier|early|late|[ap]\\.?m|ish|onwards?|starting|beginning|ending|during|between|but|every|each|once|twice|(?:and |then )+(?:again|every|then|at|on)|again|(?:minute|hour|week|fortnight|month|year)s?|days|nights|week(?:end|day)s?|(?:in |of )?${MONTH}(?<!may|mar)|in may|(?:of |in )?(?:19|20)\\d\\d|of|(?:and |or )?(?:to |till )?\\d+(?:st|nd|rd|th|(?=${GAP}$|${GAP}${TAKEN}))|and \\d+|(?:at )?(?:(?:half|a quarter|quarter|${NUMBER})(?: minutes)? (?:past|after|to the)|:\\d\\d)|(?:on|at) the (?:half|top)(?= |-))`,
];

/** What asks for a repeat or an earlier warning, wherever it stands. */
const ANYWHERE = [
  `^(?:every|each)|m-f|m/?w/?f|t/?th|wk ?days?|wk ?e?nds?`,
  `(?:every|each) ?(?:\\d+\\w*|other|few|couple|time|${HOLIDAY}|${SEASON}|${ROUTINE}|\\w*day|$)`,
  `(?:ev[a-z]{1,4}|per) ${UNIT}(?<!even[a-z]* ${UNIT})`,
  `(?:repeat(?:ing|ed|edly|s)?|recurring|regularly|periodically)(?=[.!]?$| ${SOME} | until| \\w+ly\\b)`,
  `${NO_DETERMINER}(?<!\\ba )(?:hourly|daily|nightly|(?:bi-?)?(?:weekly|monthly)|fortnightly|yearly|annually|everyday)(?=[,;:.!)]| and\\b)`,
  `(?:${SOME} |the )${UNIT} (?:before(?:hand)?|earlier|early|ahead|prior|in advance|later)(?=[,.!]?$|,? ${TAKEN})`,
];

const OF_A_CLOCK = [
  `(?:at|after|before|around|during|by) ${ROUTINE}(?: ?time)?`,
  `(?:lunch|dinner|bed) ?time|first thing|last thing|eod|cob|end of (?:the )?(?:day|work)|o['’]?clock|overnight|later`,
  `${NO_DETERMINER}(?:${DAY_PART}|[ap]m(?<!\\bi am))|(?:around|about) \\d{1,2}(?=[.!]?$)|\\d{1,2}(?:-?ish|h)|\\d{3,4} ?(?:h|hrs|hours)`,
];

const OF_A_DAY = [
  `(?:on|at|by|before|after|this|next|for) ${HOLIDAY}|(?:in|during|this|next|early|late|mid) (?:the )?(?:${MONTH}|${SEASON})(?<!this may)`,
  `(?:on|at|over|this|next) (?:the |a )?(?:weekend|weekday)|(?:end|start|beginning|middle) of (?:the |next |this )?(?:week|month|year|${MONTH})`,
  `in ${SOME} (?:\\w+ )?${UNIT}|(?:some|one) ?day|eo[wm]|in the (?:week|month|year)|(?:most|some|odd|even|all) (?:days|nights|week|month)|(?:first|last) week(?:end)? of|(?:sat|wed|\\d\\d?\\.\\d\\d?\\.)$|in (?:19|20)\\d\\d|the (?:next|following) ${UNIT}`,
];

const OF_A_SERIES = [
  `(?:even|also|including|incl|especially|without|avoid(?:ing)?|minus|bar)[ ,.]*(?:on )?${TAKEN}|(?<=${TAKEN}${GAP})(?:off|too|excluded|included)`,
  '(?:on|at|over|during|for) (?:the )?(?:weekend|weekday)',
  'except|excluding|but not|apart from|other than|unless|until|till?|only (?:on|in|if|when|during)',
  `(?:starting|beginning|ending|from|between|through|after|before|only|not|skip(?:ping)?|stop(?:ping)?) ${A_TIME}`,
  `(?:in|during|over|on|all|this) (?:the )?(?:${MONTH}|${SEASON}|${HOLIDAY}|(?:odd|even|school|work|other) (?:day|week|month|night)s)(?<!this may)`,
  `for (?:the next |another )?(?:${SOME}|the next|the rest of(?: the)?|the whole)(?:-\\d+| or \\w+)? (?:more )?(?:${UNIT}|while|doses)|all (?:week|month|year)`,
];

const OF_AN_INTERVAL = [
  `at :\\d\\d|(?:half|quarter|${NUMBER}) past|(?:past|on|of) the (?:half[ -])?hour|${DAY_PART}`,
  `(?:during|while|when) (?:the |i['’]?m |i am )?(?:day|night|awake|work(?:ing)?|office|business|waking|at work)|(?:office|business|work(?:ing)?|waking) hours|daytime|overnight|all (?:day|night)`,
];

/** Ordinary words that are one slip away from a day's name, or end as one does. */
const NOT_A_DAY = /^(birthday|b-?day|holiday|sundry|sundae|monkey|money|frida|sunray|fridge|monody)$/;

/**
 * Refuses a sentence whose message may hold a part of its time. In `rest`, the phrases that give the time are blanked
 * out, and those that are known to be the message's are hidden.
 */
export function refuseLeftovers(
  rest: string,
  written: string,
  meanings: Partial<Meanings>,
  repeats: boolean,
): void {
  const { clock, clocks, day, period, afterMs, instantMs } = meanings;
  const isExact = afterMs !== undefined || instantMs !== undefined;
  const isInterval = period?.unit === 'minute';
  const lacksDay = !isExact && !day && !repeats;
  const patterns = [
    ...BESIDE,
    ...ANYWHERE,
    // Later in the message, these may be about its task: "tomorrow book a room in July".
    `(?<=^|${TAKEN}${GAP})(?:${[...OF_A_DAY, ...OF_A_SERIES, `${NUMBER} times`].join('|')})`,
    ...(isExact || isInterval || clock || clocks ? [] : OF_A_CLOCK),
    ...(clock?.isCertain ? [] : [`(?<=${TAKEN}${GAP})${DAY_PART}`]),
    ...(lacksDay ? OF_A_DAY : []),
    ...(repeats ? OF_A_SERIES : []),
    ...(isInterval ? OF_AN_INTERVAL : []),
  ];

  const found =
    patterns
      .map((pattern) =>
        new RegExp(`(?<![\\p{L}\\d])(?:${pattern})(?![\\p{L}\\d'’]|-\\p{L})`, 'iu').exec(rest),
      )
      .find(Boolean) ??
    (lacksDay || repeats
      ? [...rest.matchAll(/\p{L}{5,12}/gu)].find(([word]) => isMisspeltDay(word.toLowerCase()))
      : undefined);
  if (!found) return;

  const words = written
    .slice(found.index, found.index + 60)
    .split(' ')
    .slice(0, 4)
    .join(' ');
  const example = repeats
    ? '"every weekday at 9 for 2 weeks", "every other Friday at 9 starting 5 June" or "every hour from 9am to 5pm"'
    : '"tomorrow at 9am", "5 June at 17:30" or "every 2 hours"';
  refuse(
    `"${words}" is not understood, and may bear on the time. Write the time as ${example}. ${USE_QUOTES}`,
  );
}

function isMisspeltDay(word: string): boolean {
  if (NOT_A_DAY.test(word) || WEEKDAYS.includes(word.replace(/s$/, ''))) return false;
  const sorted = (text: string): string => [...text].sort().join('');
  return [...WEEKDAYS, 'tomorrow'].some(
    (name) =>
      sorted(name) === sorted(word) ||
      editDistance(word, name) <= (name.length > 6 ? 2 : 1) ||
      (/^(we|th|tu)\w+day$/.test(word) && word !== 'weekday'),
  );
}
