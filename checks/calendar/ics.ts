import { messageOf } from '../../daemon/errors.ts';
import { firstOf, oneLine } from '../check.ts';
import type { Occurrence, Reading, Window } from './event.ts';
import { currentOf, type Entry, readEntry } from './ics-entries.ts';
import { allOf, type Component, parseCalendars, textOf } from './ics-lines.ts';
import { parseRule } from './ics-rule.ts';
import { type Attempt, Series, ZONE_MARGIN_MS } from './ics-series.ts';
import { Zones } from './ics-zones.ts';

const MAX_PROBLEMS = 10;

/** The occurrences around a window. What cannot be read is reported, and costs no other event or occurrence. */
export function readIcs(source: string, window: Window): Reading {
  const { calendars, isCutShort } = parseCalendars(source);
  if (calendars.length === 0) throw new Error('it is not an iCalendar file');
  if (isCutShort && !calendars.some(({ children }) => children.some(isEvent)))
    throw new Error('it is cut short');

  const problems = new Set(isCutShort ? ['It is cut short, so events may be missing.'] : []);
  const attemptOn = <Item>(component: Component, step: () => Item[]): Item[] => {
    try {
      return step();
    } catch (error) {
      const title = oneLine(textOf(component, 'SUMMARY') || textOf(component, 'UID') || 'An event', 80);
      problems.add(`"${title}" cannot be read: ${oneLine(messageOf(error))}. Correct that event.`);
      return [];
    }
  };
  const attempt: Attempt = ({ component }, step) => attemptOn(component, step);

  const byUid = new Map<string | Entry, Entry[]>();
  for (const calendar of calendars) {
    const zones = new Zones(calendar, window.timezone);
    const isCancellation = /^CANCEL$/i.test(textOf(calendar, 'METHOD'));
    const entries = calendar.children
      .filter(isEvent)
      .flatMap((component) => attemptOn(component, () => [readEntry(component, zones, isCancellation)]));
    for (const entry of entries) {
      const versions = byUid.get(entry.uid || entry) ?? [];
      versions.push(entry);
      byUid.set(entry.uid || entry, versions);
    }
  }

  const occurrences = [...byUid.values()]
    .filter((entries) => entries.some((entry) => mayFallIn(entry, window)))
    .flatMap((entries) => occurrencesOf(entries, window, attempt));
  return { occurrences, problems: firstOf([...problems], MAX_PROBLEMS) };
}

function isEvent({ name }: Component): boolean {
  return name === 'VEVENT';
}

/** Most of a calendar is years old. Reading that part would be slow, and its faults no longer matter. */
function mayFallIn({ component, start }: Entry, { fromMs, toMs }: Window): boolean {
  const [firstMs, lastMs] = [fromMs - ZONE_MARGIN_MS, toMs + ZONE_MARGIN_MS];
  if (start && start.wallMs >= firstMs && start.wallMs <= lastMs) return true;
  if (allOf(component, 'RDATE').length > 0 || allOf(component, 'RECURRENCE-ID')[0]?.parameters.RANGE)
    return true;

  return allOf(component, 'RRULE').some(({ value }) => {
    try {
      return (parseRule(value)?.until?.wallMs ?? Infinity) >= firstMs;
    } catch {
      return true;
    }
  });
}

/** The occurrences of the entries that share a UID. */
function occurrencesOf(entries: Entry[], window: Window, attempt: Attempt): Occurrence[] {
  const changes = entries.filter(({ replaces }) => replaces);
  const events = currentOf(entries.filter(({ replaces }) => !replaces));
  // Someone who is invited to single occurrences gets them without their series.
  const bases = events.length > 0 ? events : changes.slice(0, 1);

  return bases.flatMap((base) => {
    const { uid, title, isCancelled, replaces, start } = base;
    const first = replaces ?? start;
    if (!first || (isCancelled && !replaces)) return [];

    // The UID and the start together identify an occurrence, so events that have no UID of their own are given one.
    const named = uid && bases.length === 1 ? base : { ...base, uid: `${uid} ${title}`.trim() };
    return attempt(base, () => new Series(named, first, attempt).occurrences(changes, window));
  });
}
