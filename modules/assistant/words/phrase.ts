import { DAY_MS, MINUTE_MS } from '../../../daemon/clock.ts';
import { PulseError } from '../../../daemon/errors.ts';

export const WEEKDAYS = ['sunday', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday'];
export const WEEKDAY = '(?:sun|mon|tues?|wed(?:nes|s)?|thu(?:rs?)?|fri|sat(?:ur)?)(?:day)?';

export type DayPart = 'morning' | 'afternoon' | 'evening' | 'night';
export const DAY_PART = '(?:morning|afternoon|evening|night)';

export interface ClockTime {
  hour: number;
  minute: number;
  /** False for an hour that may be before or after noon. */
  isCertain: boolean;
}

/** A day is held as the wall time of its midnight. */
export interface Day {
  dayMs: number;
  /** Set for a weekday or a day of the month, which come round again if this one's time has passed. */
  laterDayMs?: number;
}

export type Unit = 'minute' | 'day' | 'week' | 'month' | 'year';

/** Hours are held as minutes. */
export interface Length {
  count: number;
  unit: Unit;
}

export interface Meanings {
  clock: ClockTime;
  part: DayPart;
  day: Day;
  afterMs: number;
  instantMs: number;

  // The rest are only for a series.
  period: Length;
  /** Sunday is 0. */
  weekdays: number[];
  exceptWeekdays: number[];
  /** Days of the month or of the year, as the last three fields of a cron expression. */
  dayFields: string;
  clocks: ClockTime[];
  /** The hours of the day that an interval keeps to. */
  hours: [from: ClockTime, to: ClockTime];
  /** How often in each period, as in "twice a day". */
  frequency: number;
  start: Day | 'now';
  startClock: ClockTime;
  until: Day;
  untilClock: ClockTime;
  span: Length;
  times: number;
}

/** Words that say something about when. With `problem`, they cannot be taken as they stand. */
export interface Phrase {
  start: number;
  end: number;
  text: string;
  meaning: Partial<Meanings>;
  problem?: string;
  /** The words ask for a series. */
  isRepeat?: boolean;
}

export type Reading = Pick<Phrase, 'meaning' | 'problem' | 'isRepeat'>;

/** Stands in for each character that a phrase has taken. */
export const TAKEN = '\0';
/** What may stand between the phrases of one time. */
export const JOINER = /^[\s,;]*(\b(on|at|by|the|and|t|only)\b[\s,]*)*$/i;
export const USE_QUOTES =
  'If it is part of the message, put the message in quotes, or give the time with --when.';

/** A sentence from which phrases are taken one after another, so that no word is read twice. */
export class Sentence {
  readonly phrases: Phrase[] = [];
  /** What is left. Taken words are blanked out, so positions stay as they were. */
  rest: string;

  constructor(text: string) {
    this.rest = text;
  }

  take(
    pattern: string,
    read: (
      groups: (string | undefined)[],
      place: Pick<Phrase, 'start' | 'end'>,
    ) => Reading | string | undefined,
  ): void {
    for (const match of this.rest.matchAll(
      new RegExp(`(?<![\\p{L}\\d:/.-])(?:${pattern})(?![\\p{L}\\d]|['’]s)`, 'giu'),
    )) {
      const place = { start: match.index, end: match.index + match[0].length };
      const reading = read(
        match.slice(1).map((group) => group?.toLowerCase()),
        place,
      );
      if (reading) this.add(match.index, match[0], reading);
    }
  }

  get repeats(): boolean {
    return this.phrases.some(({ isRepeat }) => isRepeat);
  }

  /** The phrase that only a space or a comma parts from a position. */
  phraseBefore(position: number): Phrase | undefined {
    return this.phrases.find(({ end }) => end < position && /^,? $/.test(this.rest.slice(end, position)));
  }

  add(start: number, text: string, reading: Reading | string): void {
    const end = start + text.length;
    this.phrases.push({
      start,
      end,
      text,
      ...(typeof reading === 'string' ? { meaning: {}, problem: reading } : reading),
    });
    this.rest = this.rest.slice(0, start) + TAKEN.repeat(text.length) + this.rest.slice(end);
  }
}

export function weekdayOf(word: string): number {
  return WEEKDAYS.findIndex((name) => name.startsWith(word.slice(0, 3)));
}

export function dayPartIn(text: string | undefined): { part?: DayPart } {
  const part = (['morning', 'afternoon', 'evening', 'night'] as const).find((name) => text?.includes(name));
  return part ? { part } : {};
}

/** A length in milliseconds, near enough to compare it with another. A month is the shortest one. */
export function roughMs({ count, unit }: Length): number {
  return count * (unit === 'minute' ? MINUTE_MS : { day: 1, week: 7, month: 28, year: 365 }[unit] * DAY_MS);
}

/** About how long a series waits between two reminders, at the least. */
export function shortestGapMs({ period, weekdays, dayFields, clocks }: Partial<Meanings>): number {
  if (period?.unit === 'minute') return roughMs(period);
  if (clocks) return DAY_MS / clocks.length;
  if (weekdays && weekdays.length > 1) return DAY_MS;
  if (period && period.unit !== 'day') return roughMs(period);
  return roughMs(
    weekdays
      ? { count: 1, unit: 'week' }
      : dayFields
        ? { count: 1, unit: 'month' }
        : (period ?? { count: 1, unit: 'day' }),
  );
}

export function refuse(message: string): never {
  throw new PulseError('invalid_schedule', message);
}
