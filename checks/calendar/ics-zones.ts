import ical from 'node-ical';
import { isTimeZone } from '../../daemon/time-zone.ts';
import { allOf, type Component, textOf, withoutEscapes } from './ics-lines.ts';
import { fixedZone, namedZone, parseOffset, type Stamp, type Zone } from './ics-times.ts';
import { definedZone } from './ics-zone-rules.ts';

/** Names that say nothing without a definition. node-ical would take them for the machine's own zone. */
const CUSTOM_NAME = /^(Customized Time Zone|tzone:|\(no TZ)/i;

/** Abbreviations that mean one place. Programs write them all year, whatever the season. */
const ABBREVIATIONS: [RegExp, string][] = [
  [/^(EDT|ET|Eastern( Time| Daylight Time)?)$/i, 'America/New_York'],
  [/^(CDT|CT|Central( Time| Daylight Time)?)$/i, 'America/Chicago'],
  [/^(MDT|MT|Mountain( Time| Daylight Time)?)$/i, 'America/Denver'],
  [/^(PDT|PT|Pacific( Time| Daylight Time)?)$/i, 'America/Los_Angeles'],
  [/^(CEST|MES?Z)$/i, 'Europe/Berlin'],
  // `Intl` takes this one for Bangladesh.
  [/^BST$/i, 'Europe/London'],
  [/^(Z|tzone:\/\/Microsoft\/Utc)$/i, 'UTC'],
];

/** The zones of one calendar. */
export class Zones {
  private readonly resolved = new Map<string, Zone | undefined>();
  private readonly definitions = new Map<string, Component>();
  private readonly calendarZone: string;
  private readonly userZone: Zone;

  constructor(calendar: Component, userZone: string) {
    this.calendarZone = textOf(calendar, 'X-WR-TIMEZONE');
    this.userZone = namedZone(userZone);
    for (const child of calendar.children.filter(({ name }) => name === 'VTIMEZONE'))
      for (const { value } of allOf(child, 'TZID')) this.definitions.set(plain(value).toLowerCase(), child);
  }

  /** A time that names no zone is in `fallback`, or else the calendar's zone, or else the user's. */
  of({ offsetMs, zoneName }: Stamp, fallback?: Zone): Zone {
    if (offsetMs !== undefined) return fixedZone(offsetMs);
    const name = zoneName ?? (fallback ? '' : this.calendarZone);
    const zone = name ? this.resolve(name) : (fallback ?? this.userZone);
    if (!zone) throw new Error(`its time zone "${name}" is unknown`);
    return zone;
  }

  /** The zones that the calendar's author may be in, the likeliest first. */
  likely(): Zone[] {
    const named = [this.calendarZone, ...this.definitions.keys()].filter(Boolean);
    return [...named.flatMap((name) => this.resolve(name) ?? []), this.userZone];
  }

  private resolve(written: string): Zone | undefined {
    if (!this.resolved.has(written)) this.resolved.set(written, this.lookUp(plain(written)));
    return this.resolved.get(written);
  }

  private lookUp(name: string): Zone | undefined {
    // Some programs put a prefix of their own before the IANA name, or leave out its underscores.
    const steps = name.replaceAll(' ', '_').split('/');
    const iana = [3, 2]
      .map((count) => steps.slice(-count).join('/'))
      .find((candidate) => candidate.includes('/') && isTimeZone(candidate));
    if (iana) return namedZone(iana);

    // A name such as EST or BST means what the file says, whatever it means elsewhere.
    const definition = this.definitions.get(name.toLowerCase());
    try {
      return definition ? definedZone(definition) : zoneCalled(name);
    } catch {
      return zoneCalled(name);
    }
  }
}

function plain(name: string): string {
  return withoutEscapes(name).replaceAll('"', '').trim();
}

function zoneCalled(name: string): Zone | undefined {
  const offsetMs = parseOffset(name.replace(/^(UTC|GMT) ?/i, ''));
  if (offsetMs !== undefined) return fixedZone(offsetMs);

  const known =
    ABBREVIATIONS.find(([pattern]) => pattern.test(name))?.[1] ??
    [name].find(isTimeZone) ??
    (CUSTOM_NAME.test(name) ? undefined : windowsZone(name));
  if (known === undefined) return undefined;

  const knownOffsetMs = parseOffset(known);
  if (knownOffsetMs !== undefined) return fixedZone(knownOffsetMs);
  return isTimeZone(known) ? namedZone(known) : undefined;
}

/** The IANA name or the offset for a name from Windows or Outlook, which node-ical gives only by parsing an event. */
function windowsZone(name: string): string | undefined {
  // Outlook numbers its copies of a zone, and once wrote GMT for UTC.
  const usual = name.replace(/(?<=Time) \d+$/, '').replace(/^\(GMT(?=[+)-])/, '(UTC');
  const event = `BEGIN:VEVENT\nUID:probe\nDTSTART;TZID="${usual}":20300615T120000\nEND:VEVENT`;
  const { probe } = ical.sync.parseICS(`BEGIN:VCALENDAR\n${event}\nEND:VCALENDAR`);
  return probe?.type === 'VEVENT' ? probe.start.tz : undefined;
}
