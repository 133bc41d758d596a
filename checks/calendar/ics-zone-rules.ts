import ical from 'node-ical';
import { DAY_MS } from '../../daemon/clock.ts';

/** A change of the clocks. Its time is right to within a day, and its offset is written as +HHMM. */
interface Onset {
  atMs: number;
  offset: string;
}

/**
 * The first zone that keeps a VTIMEZONE's time all through a year, trying `likely` before the rest. The library
 * compares only the offsets, and so can take Athens for Cairo, whose clocks change on other days.
 */
export function zoneWithRules(definition: string, year: number, likely: string[]): string | undefined {
  const onsets = [...definition.matchAll(/^BEGIN:(STANDARD|DAYLIGHT)$(?:(?!^BEGIN:).)*?^END:\1$/gms)]
    .flatMap(([observance]) => onsetsOf(observance, year))
    .sort((a, b) => a.atMs - b.atMs);
  const samples = Array.from({ length: 122 }, (_, index) => Date.UTC(year, 0, 1 + 3 * index))
    .filter((ms) => onsets.every(({ atMs }) => Math.abs(ms - atMs) > DAY_MS))
    .map((ms) => ({ ms, offset: onsets.findLast(({ atMs }) => atMs < ms)?.offset }))
    .filter(({ offset }) => offset !== undefined);
  if (samples.length === 0) return undefined;

  const agrees = (timeZone: string): boolean => {
    const { format } = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
    return samples.every(
      ({ ms, offset }) => (format(ms).split('GMT')[1]?.replace(':', '') || '+0000') === offset,
    );
  };
  return likely.find(agrees) ?? Intl.supportedValuesOf('timeZone').find(agrees);
}

function onsetsOf(observance: string, year: number): Onset[] {
  const offset = /^TZOFFSETTO:([+-]\d{4})/m.exec(observance)?.[1];
  if (!offset) return [];

  // The end of a rule stands in for its last change.
  const written = [...observance.matchAll(/(\d{4})(\d\d)(\d\d)T\d{6}/g)].map(([, y, month, day]) =>
    Date.UTC(Number(y), Number(month) - 1, Number(day)),
  );
  return [...written, ...recentChanges(observance, year)].map((atMs) => ({ atMs, offset }));
}

function recentChanges(observance: string, year: number): number[] {
  const rule = /^RRULE:.*$/m.exec(observance)?.[0];
  const [, firstYear, day] = /^DTSTART.*:(\d{4})(\d{4})/m.exec(observance) ?? [];
  if (!rule || !day || Number(/UNTIL=(\d{4})/.exec(rule)?.[1]) < year - 1) return [];

  // Outlook's rules begin in 1601, which is slow to count from.
  const start = `DTSTART:${Math.max(Number(firstYear), year - 1)}${day}T000000Z`;
  const { rules } = ical.sync.parseICS(
    `BEGIN:VCALENDAR\nBEGIN:VEVENT\nUID:rules\n${start}\n${rule}\nEND:VEVENT\nEND:VCALENDAR`,
  );
  const range = { from: new Date(Date.UTC(year - 1, 0)), to: new Date(Date.UTC(year + 1, 0)) };
  return rules?.type === 'VEVENT'
    ? ical.expandRecurringEvent(rules, range).map(({ start }) => start.getTime())
    : [];
}
