import { DAY_MS, isoTime, MINUTE_MS } from '../../../daemon/clock.ts';
import { fromWallMs } from '../../../daemon/lib/time/wall-time.ts';
import { plural } from '../../../daemon/text.ts';
import { localDate } from '../../../daemon/time-zone.ts';
import type { TaskSchedule } from '../tasks/task.ts';
import { instantOf, type Now } from './once.ts';
import {
  type Day,
  type Length,
  type Meanings,
  refuse,
  roughMs,
  shortestGapMs,
  USE_QUOTES,
} from './phrase.ts';
import { NOT_IN_EVERY_MONTH, WORKING_DAYS } from './repeats.ts';
import { cronsFor, stepFields, timesBetween, timesOfDay } from './series-times.ts';

type Said = Partial<Meanings>;

/** A schedule before its start and its length are added. */
interface Pattern {
  expression: string;
  /** The expression counts from its start, and so needs one. */
  isAnchored: boolean;
  /** The first time of day, in minutes from midnight. */
  firstMinute: number;
}

const ALL_DAYS = '* * *';
const DAY_MINUTES = 24 * 60;
const NAMES_NO_DAY =
  'This is ambiguous: it names no day. Write "every Monday", "every other Friday", "every month on the 1st" or "every year on 2 March".';

/** A schedule in the scheduler's terms. Undefined if the parts contradict each other. */
export function toSeries(written: Said, now: Now): TaskSchedule | undefined {
  const isInterval = written.period?.unit === 'minute';
  const said = isInterval ? withDayAsLimits(written) : withDayAsPattern(written);
  const pattern = said && (isInterval ? intervalPattern(said) : calendarPattern(said));
  if (!said || !pattern || said.instantMs !== undefined || (said.span && said.times)) return undefined;

  const { span, times } = withMonthsAsTimes(said);
  if (span && roughMs(span) <= shortestGapMs(said))
    refuse(`"for ${lengthText(span)}" leaves room for only one reminder. Give a longer time. ${USE_QUOTES}`);

  const fromMs = startOf(said, pattern, now);
  const clauses = [
    (fromMs !== undefined || pattern.isAnchored || span || times) &&
      `from ${timeText(fromMs ?? nextMinute(now))}`,
    span && `for ${lengthText(span)}`,
    times && `for ${plural(times, 'time')}`,
  ];
  const cron = [pattern.expression, ...clauses].filter(Boolean).join(' ');
  return { type: 'recurring', cron, until: endOf(said, fromMs, now) };
}

/** The seventh first Monday can come less than six months after the first, so such months are counted. */
function withMonthsAsTimes(said: Said): Said {
  const { span, dayFields, period, clocks } = said;
  if (
    !span ||
    !dayFields ||
    dayFields.split(' ')[1] !== '*' ||
    (span.unit !== 'month' && span.unit !== 'year')
  )
    return said;
  const months = Math.ceil((span.count * (span.unit === 'year' ? 12 : 1)) / (period?.count ?? 1));
  return { times: months * dayFields.split(',').length * (clocks?.length ?? 1) };
}

/** "Every hour tomorrow" keeps to that day, and "every hour on Monday" too. */
function withDayAsLimits({ day, ...said }: Said): Said | undefined {
  if (!day) return said;
  if (said.start) return undefined;
  return {
    ...said,
    start: day,
    until: said.until ?? (said.startClock || said.span || said.times ? undefined : day),
  };
}

/** "Every 2 weeks on Friday" and "every month starting 5 June" take their days from the one day that they name. */
function withDayAsPattern({ day, startClock, ...said }: Said): Said | undefined {
  const { period, weekdays, dayFields, start } = said;
  if (startClock && said.clock) return undefined;
  const timed = { ...said, clock: said.clock ?? startClock };
  if (!period || period.unit === 'day' || weekdays || dayFields) return day ? undefined : timed;

  const named = day ?? (start === 'now' ? undefined : start) ?? refuse(NAMES_NO_DAY);
  const cycle = day && cycleOf(day);
  if (cycle ? cycle !== period.unit : day && start) return undefined;

  const date = new Date(named.dayMs);
  const begun = { ...timed, start: cycle ? start : named };
  if (period.unit === 'week') return { ...begun, weekdays: [date.getUTCDay()] };
  if (period.unit === 'year')
    return { ...begun, dayFields: `${date.getUTCDate()} ${date.getUTCMonth() + 1} *` };
  if (date.getUTCDate() > 28) refuse(`Day ${date.getUTCDate()} ${NOT_IN_EVERY_MONTH}`);
  return { ...begun, dayFields: `${date.getUTCDate()} * *` };
}

/** How often a day that is named only by its weekday or its number comes round. */
function cycleOf({ dayMs, laterDayMs }: Day): 'week' | 'month' | undefined {
  if (laterDayMs === undefined) return undefined;
  return laterDayMs - dayMs === 7 * DAY_MS ? 'week' : 'month';
}

function calendarPattern(said: Said): Pattern | undefined {
  const { period, weekdays, dayFields, frequency = 1, span } = said;
  if (said.hours || said.untilClock || said.afterMs || (said.clock && said.clocks))
    refuse(
      'A day has set times, or an interval. Write "every day at 9am and 5pm" or "every hour from 9am to 5pm".',
    );
  const unit = dayFields ? (dayFields.split(' ')[1] === '*' ? 'month' : 'year') : weekdays ? 'week' : 'day';
  const isDaily = period?.unit === 'day' && period.count === 1 && !dayFields;
  if (period && period.unit !== unit && !isDaily) return undefined;

  const times = timesOfDay(said);
  const days = daysOf(said);
  const named = period?.unit === 'day' ? times.length : (weekdays?.length ?? dayFields?.split(',').length);
  if (said.frequency && frequency !== named)
    refuse(
      period?.unit === 'day'
        ? `Name ${plural(frequency, 'time')} of day, as in "twice a day at 9am and 9pm".`
        : `Name ${plural(frequency, 'day')}, as in "twice a week on Monday and Thursday" or "twice a month on the 1st and 15th".`,
    );
  if (weekdays && span?.unit === 'day' && span.count < 7)
    refuse(
      `"for ${lengthText(span)}" is ambiguous with named days. Write "${span.count} times", or "until" and a day.`,
    );

  const isAnchored = period !== undefined && period.count > 1;
  const step = isAnchored ? ` every ${lengthText(period)}` : '';
  return days === undefined
    ? undefined
    : { expression: crons(times, days) + step, isAnchored, firstMinute: times[0] ?? 0 };
}

function intervalPattern(said: Said): Pattern | undefined {
  const { period, hours, part, clock, clocks, start, startClock, afterMs } = said;
  const days = daysOf(said);
  if (!period || days === undefined) return undefined;
  if (clock || clocks || part || (hours && startClock))
    refuse(
      'An interval takes no time of day. Write "every 2 hours from 9am to 5pm" or "every 8 hours starting at 6am".',
    );

  if (hours) {
    const times = timesBetween(hours, period.count);
    return { expression: crons(times, days), isAnchored: false, firstMinute: times[0] ?? 0 };
  }
  // A course, as of tablets, counts from now. An endless interval keeps to round times where it can.
  const isCourse = (said.span || said.times) && !start && days === ALL_DAYS;
  const hasOwnStart = startClock || afterMs || isCourse || (start === 'now' && !said.until);
  const fields = hasOwnStart ? undefined : stepFields(period.count);
  if (fields) return { expression: `${fields} ${days}`, isAnchored: false, firstMinute: 0 };

  if (period.count === DAY_MINUTES && !hasOwnStart)
    refuse('This names no time of day. Write one, as in "every day at 9".');
  if (days !== ALL_DAYS)
    refuse(
      'On named days, this interval needs its hours. Write "every 90 minutes from 9am to 5pm on weekdays".',
    );
  return { expression: `every ${lengthText(period)}`, isAnchored: true, firstMinute: 0 };
}

function crons(times: number[], days: string): string {
  if (times.some((minutes) => minutes >= DAY_MINUTES) && days !== ALL_DAYS)
    refuse(
      'Midnight or later is ambiguous here: it falls on the next day. Name that day, with a time such as 00:30.',
    );
  return cronsFor(
    times.map((minutes) => minutes % DAY_MINUTES),
    days,
  );
}

/** The last three fields of a cron expression. */
function daysOf({ dayFields, weekdays, exceptWeekdays }: Said): string | undefined {
  if (dayFields) return weekdays || exceptWeekdays ? undefined : dayFields;
  if (!exceptWeekdays) return `* * ${weekdays === WORKING_DAYS ? '1-5' : (weekdays ?? '*')}`;

  const days = (weekdays ?? [0, 1, 2, 3, 4, 5, 6]).filter((day) => !exceptWeekdays.includes(day));
  return days.length > 0 ? `* * ${days}` : undefined;
}

/** Undefined for a series that simply begins with its next slot. */
function startOf(said: Said, { expression, firstMinute }: Pattern, now: Now): number | undefined {
  const { start, startClock, afterMs, period, times } = said;
  const day = start === 'now' ? undefined : start;
  if (startClock || afterMs) return instantOf({ day, clock: startClock, afterMs }, now);

  const isElapsed = expression.startsWith('every');
  const soonestMs = isElapsed
    ? now.nowMs - (now.nowMs % MINUTE_MS) + (period?.count ?? 1) * MINUTE_MS
    : undefined;
  if (!day) return soonestMs;

  if (day.dayMs < now.todayMs && !said.until)
    refuse('That start is in the past. Write "starting today", or a later day.');
  const hasPassed = fromWallMs(day.dayMs + firstMinute * MINUTE_MS, now.zone) <= now.nowMs;
  const dayMs = hasPassed ? (day.laterDayMs ?? day.dayMs) : day.dayMs;
  const hasBegun = dayMs <= now.todayMs;
  if (hasBegun && (times || period?.unit === 'minute')) return soonestMs;
  // A time after midnight belongs to the night of its day.
  return fromWallMs(dayMs + (firstMinute >= DAY_MINUTES ? firstMinute * MINUTE_MS : 0), now.zone);
}

function endOf({ until, untilClock }: Said, fromMs: number | undefined, now: Now): string | undefined {
  if (untilClock) {
    // "Until 5" is the next five o'clock that a waking day has.
    const isAfternoon = !untilClock.isCertain && untilClock.hour < 7;
    const clock = isAfternoon ? { ...untilClock, hour: untilClock.hour + 12, isCertain: true } : untilClock;
    const nowMs = Math.max(fromMs ?? 0, now.nowMs);
    const todayMs = Date.parse(localDate(nowMs, now.zone));
    return timeText(instantOf({ day: until, clock }, { ...now, nowMs, todayMs }));
  }
  if (!until) return undefined;

  // "From Friday until Tuesday" ends on the Tuesday after that Friday.
  const isBeforeStart = fromWallMs(until.dayMs + DAY_MS, now.zone) <= (fromMs ?? -Infinity);
  return isoTime(isBeforeStart ? (until.laterDayMs ?? until.dayMs) : until.dayMs).slice(0, 10);
}

function nextMinute({ nowMs }: Now): number {
  return nowMs - (nowMs % MINUTE_MS) + MINUTE_MS;
}

function timeText(atMs: number): string {
  return isoTime(atMs).replace(/(:00)?\.\d+Z$/, 'Z');
}

function lengthText({ count, unit }: Length): string {
  return unit === 'minute' && count % 60 === 0 ? plural(count / 60, 'hour') : plural(count, unit);
}
