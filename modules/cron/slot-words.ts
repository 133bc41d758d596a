import { plural } from '../../daemon/text.ts';

const DAY_MINUTES = 24 * 60;
/** Evenly spaced times are given as a step when there are more than this. */
const LISTED_EVEN_TIMES = 3;
const MAX_LISTED_TIMES = 12;

/**
 * Times of day, in minutes from midnight, as a person would say them: croner's words for `0 9,21 * * *` are "At minute
 * 0, of hour 9 and 21". The days are taken from `atNoon`, its words for noon on the same days. Undefined where croner's
 * own words serve: for every hour, and for many times that follow no step.
 */
export function describeSlots(minutesOfDay: number[], atNoon: string): string | undefined {
  const days = /^At 12:00(.*)\.$/.exec(atNoon)?.[1];
  if (days === undefined) return undefined;

  const times = [...new Set(minutesOfDay)].sort((a, b) => a - b);
  const onDays = days
    .replace('on Monday, Tuesday, Wednesday, Thursday, and Friday', 'on weekdays')
    .replace(/^, on the weekday nearest day 1$/, ', on the first weekday of the month')
    .replace(/^, on day [\d, and]+$/, '$& of the month');
  if (times.length === 24 && days === '' && times.every((time) => time % 60 === times[0])) return undefined;
  const stepped = times.length > LISTED_EVEN_TIMES && asStep(times);
  if (stepped) return `${stepped}${onDays}.`;
  if (times.length > MAX_LISTED_TIMES) return undefined;

  const list = times
    .map(clockOf)
    .join(', ')
    .replace(/, (?=[\d:]+$)/, ' and ');
  return `At ${list}${onDays || ', every day'}.`;
}

/** The times may run over midnight, as from 22:00 to 06:00. */
function asStep(times: number[]): string | undefined {
  const gaps = times.map((time, index) => (time - (times.at(index - 1) ?? 0) + DAY_MINUTES) % DAY_MINUTES);
  const step = Math.min(...gaps);
  const [first, ...otherBreaks] = gaps.flatMap((gap, index) => (gap === step ? [] : [index]));
  if (otherBreaks.length > 0) return undefined;

  const every = describeStep(step);
  if (first === undefined) return times[0] === 0 ? every : `${every} from ${clockOf(times[0] ?? 0)}`;
  return `${every} from ${clockOf(times[first] ?? 0)} to ${clockOf(times.at(first - 1) ?? 0)}`;
}

export function describeStep(minutes: number): string {
  const length = minutes % 60 === 0 ? plural(minutes / 60, 'hour') : plural(minutes, 'minute');
  return `Every ${length.replace(/^1 /, '')}`;
}

function clockOf(minutes: number): string {
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, '0')).join(':');
}
