import ical, { type VEvent } from 'node-ical';
import { DAY_MS, isoTime } from '../../daemon/clock.ts';
import { messageOf } from '../../daemon/errors.ts';
import { localDate } from '../../daemon/time-zone.ts';
import { oneLine } from '../check.ts';
import type { Occurrence, Reading, Window } from './event.ts';
import { ZoneNames } from './ics-zones.ts';

/** More than any zone is ahead of or behind UTC. */
const ZONE_MARGIN_MS = 2 * DAY_MS;

const USED_LINE = /^(UID|SUMMARY|STATUS|SEQUENCE|DTSTART|RRULE|RDATE|EXDATE|RECURRENCE-ID)[;:].*$/gm;

interface Component {
  event: VEvent;
  /** The starts that RDATE adds. */
  extraStarts: Date[];
  /** It changes its own occurrence and all later ones. */
  isOnward: boolean;
  /** It names its occurrence by the day alone. */
  isByDay: boolean;
}

/**
 * The occurrences around a window. Each series is read by itself, so that a broken one hides no other. Exceptions
 * are applied here, because the library misses an occurrence that was moved in from outside the window.
 */
export function readIcs(source: string, window: Window): Reading {
  const text = source
    .replace(/\n[ \t\u00a0]/g, '')
    .replace(/^(?:(?:BEGIN|END):[a-z]+|[a-z-]+(?=[;:]))/gim, (name) => name.toUpperCase())
    .split('\n')
    .map((line) => line.trimEnd())
    .join('\n');
  if (!text.includes('BEGIN:VCALENDAR')) throw new Error('it is not an iCalendar file');
  if (text.lastIndexOf('END:VCALENDAR') < text.lastIndexOf('BEGIN:V')) throw new Error('it is cut short');
  if (/^METHOD:CANCEL$/im.test(text)) return { occurrences: [], problems: [] };

  const zones = new ZoneNames(
    blocks(text, 'VTIMEZONE'),
    window.timezone,
    new Date(window.fromMs).getUTCFullYear(),
  );
  const series = new Map<string, string[]>();
  for (const block of blocks(text, 'VEVENT')) {
    const event = (
      block.replace(/^BEGIN:VALARM$(?:(?!^BEGIN:VALARM$).)*?^END:VALARM$/gms, '').match(USED_LINE) ?? []
    ).join('\n');
    const uid = /^UID:(.+)$/m.exec(event)?.[1] ?? event;
    const events = series.get(uid) ?? [];
    events.push(event);
    series.set(uid, events);
  }

  const reading: Reading = { occurrences: [], problems: [] };
  for (const [uid, events] of series) {
    if (!events.some((event) => mayFallIn(event, window))) continue;
    try {
      const components = events.map((event) => parseComponent(zones.applyTo(event)));
      reading.occurrences.push(...expandSeries(uid, components, window));
    } catch (error) {
      const title = oneLine(/^SUMMARY[^:\n]*:(.*)$/m.exec(events[0] ?? '')?.[1] ?? uid, 80);
      reading.problems.push(`"${title}" cannot be read: ${oneLine(messageOf(error))}. Correct that event.`);
    }
  }
  return reading;
}

function blocks(text: string, name: string): string[] {
  return text
    .split(`BEGIN:${name}\n`)
    .slice(1)
    .map((rest) => `BEGIN:${name}\n${rest.split(`END:${name}`, 1)[0]}END:${name}`);
}

/** Most of a calendar is years old, and parsing is slow. */
function mayFallIn(event: string, { fromMs, toMs }: Window): boolean {
  const stamp = (ms: number): string => isoTime(ms).slice(0, 10).replaceAll('-', '');
  const [first, last] = [stamp(fromMs - ZONE_MARGIN_MS), stamp(toMs + ZONE_MARGIN_MS)];
  if (/^RDATE/m.test(event)) return true;
  if (/^RRULE/m.test(event)) return (/^RRULE.*UNTIL=(\d{8})/m.exec(event)?.[1] ?? last) >= first;

  const day = /^DTSTART.*:(\d{8})/m.exec(event)?.[1];
  return day === undefined ? /^DTSTART/m.test(event) : day >= first && day <= last;
}

function parseEvent(lines: string): VEvent {
  const parsed = ical.sync.parseICS(
    `BEGIN:VCALENDAR\nBEGIN:VEVENT\n${lines}\nUID:event\nEND:VEVENT\nEND:VCALENDAR`,
  ).event;
  if (parsed?.type === 'VEVENT' && parsed.start instanceof Date) return parsed;
  throw new Error('its start is not a date');
}

function parseComponent(text: string): Component {
  const lines = text.replace(/^(UID|RDATE).*\n?/gm, '');
  // A cancellation need not repeat the start.
  const start = /^DTSTART/m.test(lines) ? '' : `\nDTSTART${/^RECURRENCE-ID(.*)$/m.exec(lines)?.[1] ?? ':'}`;
  const extraStarts = [...text.matchAll(/^RDATE(.*):([^:\n]*)$/gm)].flatMap(([, parameters, times = '']) =>
    times.split(',').map((time) => parseEvent(`DTSTART${parameters}:${time.split('/')[0]}`).start),
  );
  return {
    event: parseEvent(lines + start),
    extraStarts,
    isOnward: /^RECURRENCE-ID.*RANGE=THISANDFUTURE/m.test(text),
    isByDay: /^RECURRENCE-ID.*:\d{8}$/m.test(text),
  };
}

function expandSeries(uid: string, components: Component[], window: Window): Occurrence[] {
  // Of several versions of the series, or of one occurrence, the latest counts.
  const latest = new Map(
    components
      .toSorted((a, b) => Number(a.event.sequence ?? 0) - Number(b.event.sequence ?? 0))
      .map((component) => [component.event.recurrenceid?.getTime(), component]),
  );
  const master = latest.get(undefined);
  if (master && isCancelled(master.event)) return [];

  const changes = [...latest.values()].filter((component) => component !== master);
  const occurrence = (event: VEvent, start: Date): Occurrence[] => {
    if (isCancelled(event)) return [];
    const summary = event.summary || master?.event.summary || '';
    const title = typeof summary === 'object' ? summary.val : String(summary);
    return [
      event.datetype === 'date'
        ? { uid, title, day: dayOf(start) }
        : { uid, title, startMs: start.getTime() },
    ];
  };
  const changed = changes.flatMap(({ event }) => occurrence(event, event.start));
  if (!master) return changed;

  const originalMs = ({ event }: Component): number => event.recurrenceid?.getTime() ?? 0;
  const shiftOf = (change: Component): number => change.event.start.getTime() - originalMs(change);
  const onward = changes.filter(({ isOnward }) => isOnward).sort((a, b) => originalMs(a) - originalMs(b));
  const reachMs = Math.max(0, ...onward.map((change) => Math.abs(shiftOf(change))));

  const regular = startsOf(master, window.fromMs - reachMs, window.toMs + reachMs).flatMap((start) => {
    const isSameDay = ({ event, isByDay }: Component): boolean =>
      (isByDay || master.event.datetype === 'date') &&
      event.recurrenceid !== undefined &&
      dayOf(event.recurrenceid) === dayIn(master.event, start);
    if (latest.has(start.getTime()) || changes.some(isSameDay)) return [];

    const change = onward.findLast((candidate) => originalMs(candidate) < start.getTime());
    return change
      ? occurrence(change.event, new Date(start.getTime() + shiftOf(change)))
      : occurrence(master.event, start);
  });
  return [...changed, ...regular];
}

function startsOf({ event, extraStarts }: Component, fromMs: number, toMs: number): Date[] {
  const marginMs = event.datetype === 'date' ? ZONE_MARGIN_MS : 0;
  const range = { from: new Date(fromMs - marginMs), to: new Date(toMs + marginMs), includeOverrides: false };
  const isExcluded = (start: Date): boolean =>
    Object.values(event.exdate ?? {}).some((date) =>
      'dateOnly' in date && date.dateOnly
        ? dayOf(date) === dayIn(event, start)
        : date.getTime() === start.getTime(),
    );
  const ruled = event.rrule ? ical.expandRecurringEvent(event, range).map(({ start }) => start) : [];
  // DTSTART is an occurrence, whether or not the rule would give it.
  const starts = new Map([event.start, ...ruled, ...extraStarts].map((start) => [start.getTime(), start]));
  return [...starts.values()].filter((start) => !isExcluded(start));
}

/** The day of an occurrence, in its series' own zone. */
function dayIn(series: VEvent, start: Date): string {
  return series.datetype === 'date' ? dayOf(start) : localDate(start.getTime(), series.start.tz ?? 'UTC');
}

function isCancelled({ status }: VEvent): boolean {
  return String(status).toUpperCase() === 'CANCELLED';
}

/** The library gives a date without a time as the machine's own midnight. */
function dayOf(date: Date): string {
  return isoTime(Date.UTC(date.getFullYear(), date.getMonth(), date.getDate())).slice(0, 10);
}
