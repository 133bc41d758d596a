import { DAY_MS } from '../../daemon/clock.ts';
import { allOf, type Component, textOf } from './ics-lines.ts';
import { expandRule, parseRule } from './ics-rule.ts';
import { parseOffset, parseStamp, type Zone } from './ics-times.ts';

const YEAR_MS = 366 * DAY_MS;

/** A change of the clocks, with the offsets from UTC on either side of it. */
interface Onset {
  atMs: number;
  beforeMs: number;
  afterMs: number;
}

/** The zone that a VTIMEZONE defines. Throws if the definition cannot be followed. */
export function definedZone({ children }: Component): Zone {
  const onsetsByPeriod = new Map<number, Onset[]>();
  const offsetAt = (atMs: number): number => {
    const period = Math.ceil(atMs / YEAR_MS);
    const onsets =
      onsetsByPeriod.get(period) ??
      children
        .flatMap((observance) => onsetsOf(observance, period * YEAR_MS))
        .sort((a, b) => a.atMs - b.atMs);
    onsetsByPeriod.set(period, onsets);

    const offsetMs = onsets.findLast((onset) => onset.atMs <= atMs)?.afterMs ?? onsets[0]?.beforeMs;
    if (offsetMs === undefined) throw new Error('its time zone has no rules');
    return offsetMs;
  };
  offsetAt(0);

  return {
    toWallMs: (atMs) => atMs + offsetAt(atMs),
    // A time that comes twice is the first. One that is skipped counts as if the clocks had not yet changed.
    fromWallMs(wallMs) {
      const [earlyMs, lateMs] = [wallMs - offsetAt(wallMs - DAY_MS), wallMs - offsetAt(wallMs + DAY_MS)];
      return [earlyMs, lateMs].find((atMs) => atMs + offsetAt(atMs) === wallMs) ?? earlyMs;
    },
  };
}

/** The changes that are written out, and those that a rule gives in its last two years up to `untilMs`. */
function onsetsOf(observance: Component, untilMs: number): Onset[] {
  const afterMs = parseOffset(textOf(observance, 'TZOFFSETTO'));
  if (afterMs === undefined) return [];
  const beforeMs = parseOffset(textOf(observance, 'TZOFFSETFROM')) ?? afterMs;

  const startMs = parseStamp(textOf(observance, 'DTSTART') || '16010101').wallMs;
  const added = allOf(observance, 'RDATE').flatMap(({ value }) =>
    value.split(',').map((text) => parseStamp(text).wallMs),
  );
  const ruled = allOf(observance, 'RRULE').flatMap(({ value }) => {
    const rule = parseRule(value);
    const endMs = Math.min(rule?.until?.wallMs ?? Infinity, untilMs) + DAY_MS;
    return rule ? expandRule(rule, startMs, endMs - 2 * YEAR_MS, endMs) : [];
  });
  return [startMs, ...added, ...ruled].map((wallMs) => ({ atMs: wallMs - beforeMs, beforeMs, afterMs }));
}
