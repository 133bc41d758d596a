import { DAY_MS, HOUR_MS, isoTime } from '../../daemon/clock.ts';
import type { Occurrence, Window } from './event.ts';
import { byAge, type Entry } from './ics-entries.ts';
import { allOf } from './ics-lines.ts';
import { expandRule, parseRule, type Rule } from './ics-rule.ts';
import { dayMeantBy, fixedZone, midnightOf, parseStamp, type Stamp, type Zone } from './ics-times.ts';

/** More than any zone is ahead of or behind another. */
export const ZONE_MARGIN_MS = 2 * DAY_MS;
/** More than the clocks ever change by. */
const CLOCK_MARGIN_MS = 3 * HOUR_MS;

/** Runs one step of reading an entry. If the step throws, that is reported and the result is empty. */
export type Attempt = <Item>(entry: Entry, step: () => Item[]) => Item[];

/**
 * An event with its repeats. All arithmetic is in wall times of the event's own zone, so that it keeps its hour when the
 * clocks change. An all-day event has no zone, and its wall times are midnights.
 */
export class Series {
  private readonly entry: Entry;
  private readonly start: Stamp;
  private readonly zone: Zone;
  private readonly attempt: Attempt;

  constructor(entry: Entry, start: Stamp, attempt: Attempt) {
    this.entry = entry;
    this.start = start;
    this.zone = start.isDate ? fixedZone(0) : entry.zones.of(start);
    this.attempt = attempt;
  }

  /** The occurrences around a window, with the changes applied. */
  occurrences(allChanges: Entry[], window: Window): Occurrence[] {
    const bySlot = new Map(
      allChanges
        .toSorted(byAge)
        .flatMap((change) =>
          this.attempt(change, () => [[this.wallOf(change.replaces ?? this.start, change), change] as const]),
        ),
    );
    const changes = [...bySlot]
      .filter(([slotMs, change]) => !this.isLeftOver(change, slotMs))
      .sort(([a], [b]) => a - b);
    const changedDays = new Set(
      changes.filter(([, { replaces }]) => replaces?.isDate).map(([slotMs]) => midnightOf(slotMs)),
    );
    const moves = changes
      .filter(([, { range }]) => range)
      .flatMap(([slotMs, change]) =>
        this.attempt(change, () => [
          { slotMs, change, shiftMs: this.wallOf(change.start ?? this.start, change) - slotMs },
        ]),
      );

    const marginMs = this.start.isDate ? ZONE_MARGIN_MS : CLOCK_MARGIN_MS;
    const reachMs = marginMs + Math.max(0, ...moves.map(({ shiftMs }) => Math.abs(shiftMs)));
    const regular = this.startsBetween(
      this.zone.toWallMs(window.fromMs) - reachMs,
      this.zone.toWallMs(window.toMs) + reachMs,
    ).flatMap((wallMs) => {
      if (bySlot.has(wallMs) || changedDays.has(midnightOf(wallMs))) return [];
      const { change = this.entry, shiftMs = 0 } =
        moves.findLast(({ slotMs, change }) => change.range === 'THISANDFUTURE' && slotMs < wallMs) ??
        moves.find(({ slotMs, change }) => change.range === 'THISANDPRIOR' && slotMs > wallMs) ??
        {};
      const isDate = this.start.isDate || Boolean(change.start?.isDate);
      return this.occurrence(change, wallMs + shiftMs, isDate ? undefined : this.zone);
    });

    // A change is one occurrence, even if it repeats the series' rule, as those of Google and Apple can.
    const changed = changes.flatMap(([slotMs, change]) =>
      this.attempt(change, () => {
        const { start, component, zones } = change;
        const ownZone = this.start.isDate ? undefined : this.zone;
        if (!start || allOf(component, 'DTSTART').length === 0)
          return this.occurrence(change, slotMs, ownZone);
        return this.occurrence(change, start.wallMs, start.isDate ? undefined : zones.of(start, ownZone));
      }),
    );
    return [...changed, ...regular];
  }

  private occurrence(version: Entry, wallMs: number, zone: Zone | undefined): Occurrence[] {
    if (version.isCancelled) return [];
    const when = zone ? { startMs: zone.fromWallMs(wallMs) } : { day: isoTime(wallMs).slice(0, 10) };
    return [{ uid: this.entry.uid, title: version.title || this.entry.title, ...when }];
  }

  /** Whether a change belongs to an older version of the series, on a day that the present version leaves out. */
  private isLeftOver(change: Entry, slotMs: number): boolean {
    const dayMs = midnightOf(slotMs);
    const isOlder = change.sequence < this.entry.sequence && !change.range && !this.entry.replaces;
    return isOlder && this.startsBetween(dayMs, dayMs + DAY_MS - 1).length === 0;
  }

  private startsBetween(fromMs: number, toMs: number): number[] {
    const { entry, start } = this;
    const expand = (rule: Rule): number[] =>
      this.attempt(entry, () => expandRule(rule, start.wallMs, fromMs, Math.min(toMs, this.endOf(rule))));

    // DTSTART counts even if no rule gives it. But Confluence deletes a series by ending it before its start.
    const rules = this.rules('RRULE');
    const isDeleted = rules.length > 0 && rules.every((rule) => this.endOf(rule) < midnightOf(start.wallMs));
    const starts = new Set([
      ...(isDeleted ? [] : [start.wallMs]),
      ...rules.flatMap(expand).map((wallMs) => (start.isDate ? midnightOf(wallMs) : wallMs)),
      ...this.dates('RDATE', fromMs, toMs).map(({ wallMs }) => wallMs),
    ]);

    const exceptions = this.dates('EXDATE', fromMs, toMs);
    const excluded = new Set([
      ...exceptions.map(({ wallMs }) => wallMs),
      ...this.rules('EXRULE').flatMap(expand),
    ]);
    const excludedDays = new Set(
      exceptions.filter(({ isDate }) => isDate).map(({ wallMs }) => midnightOf(wallMs)),
    );
    return [...starts].filter(
      (wallMs) =>
        wallMs >= fromMs && wallMs <= toMs && !excluded.has(wallMs) && !excludedDays.has(midnightOf(wallMs)),
    );
  }

  private rules(name: string): Rule[] {
    if (this.entry.replaces) return [];
    return allOf(this.entry.component, name).flatMap(({ value }) =>
      this.attempt(this.entry, () => [parseRule(value) ?? []].flat()),
    );
  }

  /** The values of RDATE or EXDATE that are near a range. Of a period, only the start matters. */
  private dates(name: string, fromMs: number, toMs: number): { wallMs: number; isDate: boolean }[] {
    if (this.entry.replaces) return [];
    return allOf(this.entry.component, name).flatMap(({ value, parameters }) =>
      (value.match(/[^,;]+/g) ?? []).flatMap((text) =>
        this.attempt(this.entry, () => {
          const stamp = parseStamp(text.split('/')[0] ?? '', parameters);
          const isNear = stamp.wallMs >= fromMs - ZONE_MARGIN_MS && stamp.wallMs <= toMs + ZONE_MARGIN_MS;
          return isNear ? [{ wallMs: this.wallOf(stamp), isDate: stamp.isDate }] : [];
        }),
      ),
    );
  }

  private endOf({ until }: Rule): number {
    if (!until) return Infinity;
    return until.isDate || this.start.isDate
      ? midnightOf(this.wallOf(until)) + DAY_MS - 1
      : this.wallOf(until);
  }

  /** Any date or time, on this series' clock. A bare date has the series' time of day. */
  private wallOf(stamp: Stamp, { zones }: Entry = this.entry): number {
    const { start, zone } = this;
    if (stamp.isDate) return stamp.wallMs + start.wallMs - midnightOf(start.wallMs);
    if (start.isDate) return dayMeantBy(stamp, zones.likely());

    const written = zones.of(stamp, zone);
    return written === zone ? stamp.wallMs : zone.toWallMs(written.fromWallMs(stamp.wallMs));
  }
}
