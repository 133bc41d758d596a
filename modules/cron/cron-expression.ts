import { Cron, type CronOptions, CronPattern } from 'croner';
import { HOUR_MS, SECOND_MS } from '../../daemon/clock.ts';
import { messageOf, PulseError } from '../../daemon/errors.ts';
import { systemTimeZone } from '../../daemon/time-zone.ts';
import { describeSlots } from './slot-words.ts';

export const DAY_MATCHES = ['both', 'either'] as const;
export type DayMatch = (typeof DAY_MATCHES)[number];

const MACROS: Record<string, string> = {
  '@hourly': '0 * * * *',
  '@daily': '0 0 * * *',
  '@midnight': '0 0 * * *',
  '@weekly': '0 0 * * 0',
  '@monthly': '0 0 1 * *',
  '@yearly': '0 0 1 1 *',
  '@annually': '0 0 1 1 *',
};

/** Up to this many slots are counted one by one; a longer gap is counted by the hour. */
const WALKED_SLOTS = 200;

/** Keeps a clock that starts in 1970 from stalling the daemon. Slots before this are not counted. */
const COUNTED_MS = 400 * 24 * HOUR_MS;

export interface Slots {
  count: number;
  firstMs: number;
  lastMs: number;
}

/** A cron expression in a zone. Pure arithmetic: it never reads the clock. */
export class CronExpression {
  /** Both day fields are restricted, which the original and crontab read differently. */
  readonly restrictsBothDays: boolean;
  private readonly fields: string[];
  private readonly cron: Cron;
  private readonly options: CronOptions;

  /** Throws a `PulseError` that names what is wrong. The zone must be valid. */
  constructor(expression: string, zone: string, dayMatch: DayMatch) {
    const refuse = (cause: string): PulseError =>
      new PulseError('invalid_schedule', `The schedule "${expression.slice(0, 100)}" ${cause}`);

    const text = expression.trim().toLowerCase();
    const written = (Object.hasOwn(MACROS, text) ? (MACROS[text] ?? '') : text).split(/\s+/);
    if (text.length > 1000 || text.includes(':') || (written.length !== 5 && written.length !== 6)) {
      throw refuse(
        'needs five fields (minute, hour, day, month, weekday), six with seconds first, ' +
          `or one of ${Object.keys(MACROS).join(', ')}. For example, "0 9 * * *" is daily at 09:00. ` +
          'To run once, give a time such as "2030-01-31T09:00".',
      );
    }

    this.options = {
      // croner needs `Intl` only for a zone that it is given.
      timezone: zone === systemTimeZone() ? undefined : zone,
      domAndDow: dayMatch === 'both',
      sloppyRanges: true,
      fixedTimeRule: 'no-wildcard',
    };
    try {
      this.fields = spellOutHours(written.length === 5 ? ['0', ...written] : written);
      requireTimesOfDay(this.fields);
      this.cron = new Cron(this.fields.join(' '), this.options);
    } catch (error) {
      throw refuse(`is not valid: ${messageOf(error).replace(/^CronPattern: /, '')}.`);
    }
    if (this.next(0) === undefined)
      throw refuse('never comes: no month has such a day. Check the day and month.');

    this.restrictsBothDays = [this.fields[3], this.fields[5]].every(
      (field) => field !== '*' && field !== '?',
    );
  }

  /** The first slot later than the given time. */
  next(afterMs: number): number | undefined {
    return this.cron.nextRun(new Date(afterMs))?.getTime();
  }

  /** The last slot earlier than the given time. */
  previous(beforeMs: number): number | undefined {
    return this.cron.previousRuns(1, new Date(beforeMs))[0]?.getTime();
  }

  /** The slots later than `afterMs`, up to and including `untilMs`. */
  between(afterMs: number, untilMs: number): Slots | undefined {
    const firstMs = this.next(afterMs);
    if (firstMs === undefined || firstMs > untilMs) return undefined;

    let lastMs = firstMs;
    for (let count = 1; count <= WALKED_SLOTS; count++) {
      const followingMs = this.next(lastMs);
      if (followingMs === undefined || followingMs > untilMs) return { count, firstMs, lastMs };
      lastMs = followingMs;
    }

    const count = WALKED_SLOTS + 1 + this.countByHour(Math.max(lastMs, untilMs - COUNTED_MS), untilMs);
    return { count, firstMs, lastMs: this.previous(untilMs + 1) ?? lastMs };
  }

  /** The slots in words, together with those of any `others`. */
  describe(others: CronExpression[] = []): string {
    const days = this.fields.slice(3).join(' ');
    if (others.some(({ fields }) => fields.slice(3).join(' ') !== days))
      return `${[this, ...others].map((cron) => cron.describe().replace(/\.$/, '')).join('. ')}.`;

    const times = [this, ...others].map(({ fields }) => minutesOfDay(fields));
    const inWords =
      times.every(Boolean) &&
      describeSlots(
        times.flatMap((minutes) => minutes ?? []),
        new Cron(`0 0 12 ${days}`, this.options).describe() ?? '',
      );
    return (
      inWords || [this, ...others].map(({ cron, fields }) => cron.describe() ?? fields.join(' ')).join(' ')
    );
  }

  private countByHour(afterMs: number, untilMs: number): number {
    const { second, minute } = new CronPattern(this.fields.join(' '), undefined, { sloppyRanges: true });
    const offsetsMs = indexesSet(minute).flatMap((m) =>
      indexesSet(second).map((s) => (m * 60 + s) * SECOND_MS),
    );

    // A step in the minutes keeps the hours an interval across a clock change, as the slots themselves are.
    const isInterval = /[*/]/.test(this.fields.slice(0, 2).join(''));
    const hours = new Cron(['0', isInterval ? '*/60' : '0', ...this.fields.slice(2)].join(' '), this.options);

    let count = 0;
    for (const hour of hours.enumerate(new Date(afterMs - HOUR_MS))) {
      const startMs = hour.getTime();
      if (startMs > untilMs) break;

      const isWhole = startMs > afterMs && startMs + HOUR_MS <= untilMs;
      count += isWhole
        ? offsetsMs.length
        : offsetsMs.filter((offsetMs) => startMs + offsetMs > afterMs && startMs + offsetMs <= untilMs)
            .length;
    }
    return count;
  }
}

/**
 * "Every two hours" names certain hours of the day. As a list, croner runs one that daylight saving
 * skips just after the gap and a repeated one once; as a step it would drop the one and double the other.
 */
function spellOutHours(fields: string[]): string[] {
  if (!fields[2]?.includes('/')) return fields;

  const hours = indexesSet(new CronPattern(fields.join(' '), undefined, { sloppyRanges: true }).hour);
  return fields.with(2, hours.length === 24 ? '*' : hours.join(','));
}

/** croner takes a step that starts past the end, such as `60/7`, and would search every minute for centuries. */
function requireTimesOfDay(fields: string[]): void {
  const pattern = new CronPattern(fields.join(' '), undefined, { sloppyRanges: true });
  const empty = (['second', 'minute', 'hour'] as const).find((unit) => !pattern[unit].some(Boolean));
  if (empty) throw new Error(`it names no ${empty} that exists`);
}

/** The times of day, in minutes from midnight. Undefined if any is not on the minute. */
function minutesOfDay(fields: string[]): number[] | undefined {
  const { second, minute, hour } = new CronPattern(fields.join(' '), undefined, { sloppyRanges: true });
  if (indexesSet(second).join() !== '0') return undefined;
  return indexesSet(hour).flatMap((hours) => indexesSet(minute).map((minutes) => hours * 60 + minutes));
}

function indexesSet(flags: number[]): number[] {
  return flags.flatMap((flag, index) => (flag ? [index] : []));
}
