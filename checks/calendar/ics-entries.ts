import { allOf, type Component, textOf } from './ics-lines.ts';
import { midnightOf, parseStamp, type Stamp } from './ics-times.ts';
import type { Zones } from './ics-zones.ts';

/** One VEVENT: a single event, a series, or a change to an occurrence of a series. */
export interface Entry {
  component: Component;
  zones: Zones;
  uid: string;
  title: string;
  sequence: number;
  modified: string;
  isCancelled: boolean;
  /** Missing only from a cancellation. */
  start: Stamp | undefined;
  /** For a change, the occurrence that it replaces. */
  replaces: Stamp | undefined;
  /** For a change that also covers the later occurrences, or the earlier ones. */
  range: string | undefined;
}

/** Throws if the entry has no start that can be read. */
export function readEntry(component: Component, zones: Zones, isCancellation: boolean): Entry {
  const [start] = allOf(component, 'DTSTART');
  const [id] = allOf(component, 'RECURRENCE-ID');
  const isCancelled = isCancellation || /^CANCELL?ED$/i.test(textOf(component, 'STATUS'));
  // A change need not repeat a start that stays as it was.
  const written = start ?? id;
  if (!written && !isCancelled) throw new Error('it has no start');

  const stamp = written && parseStamp(written.value, written.parameters);
  const isAllDay =
    /^TRUE$/i.test(textOf(component, 'X-MICROSOFT-CDO-ALLDAYEVENT')) &&
    stamp?.wallMs === midnightOf(stamp?.wallMs ?? 0);
  return {
    component,
    zones,
    uid: textOf(component, 'UID'),
    title: textOf(component, 'SUMMARY'),
    sequence: Number(textOf(component, 'SEQUENCE')) || 0,
    modified: textOf(component, 'LAST-MODIFIED'),
    isCancelled,
    start: isAllDay ? { wallMs: stamp.wallMs, isDate: true } : stamp,
    replaces: id && parseStamp(id.value, id.parameters),
    range: id?.parameters.RANGE?.toUpperCase(),
  };
}

/** Sorts the versions of an event, the newest last. */
export function byAge(a: Entry, b: Entry): number {
  return a.sequence - b.sequence || a.modified.localeCompare(b.modified);
}

/**
 * Of entries that share a UID, those that no newer version replaces. Some feeds give one UID to many events, so with an
 * equal SEQUENCE an entry replaces only one that starts at the same time and is older, or has the same title.
 */
export function currentOf(entries: Entry[]): Entry[] {
  const sorted = entries.toSorted(byAge);
  const newest = sorted.filter(({ sequence }) => sequence === sorted.at(-1)?.sequence);
  if (newest.some(({ start }) => !start)) return newest.filter(({ start }) => !start);

  const lastModified = new Map(newest.map(({ start, modified }) => [start?.wallMs, modified]));
  const current = newest.filter(({ start, modified }) => modified === lastModified.get(start?.wallMs));
  return [...new Map(current.map((entry) => [`${entry.start?.wallMs} ${entry.title}`, entry])).values()];
}
