import ical from 'node-ical';
import { isTimeZone } from '../../daemon/time-zone.ts';
import { zoneWithRules } from './ics-zone-rules.ts';

/** Under this name, the library works out a zone from the calendar's own VTIMEZONE rules. */
const CUSTOM_ZONE = 'Customized Time Zone';

const TIME_LINE =
  /^(DTSTART|EXDATE|RDATE|RECURRENCE-ID)((?:;(?:"[^"\n]*"|[^"\n])*?)?):(\d{8}T\d{6}[^:\n]*)$/gm;

/**
 * Gives every local time an IANA zone. Left to itself, the library reads a time with no zone, or with one that
 * it does not know, as the machine's own and says nothing.
 */
export class ZoneNames {
  private readonly resolved = new Map<string, string | undefined>();
  private readonly definitions: string[];
  private readonly defaultZone: string;
  private readonly year: number;

  constructor(definitions: string[], defaultZone: string, year: number) {
    this.definitions = definitions;
    this.defaultZone = defaultZone;
    this.year = year;
  }

  applyTo(event: string): string {
    return event.replace(TIME_LINE, (_, name: string, parameters: string, times: string) => {
      const range = /;RANGE=\w+/i.exec(parameters)?.[0].toUpperCase() ?? '';
      if (times.endsWith('Z')) return `${name}${range}:${times}`;

      const match = /;TZID=(?:["“]([^"”]*)["”]|([^;]*))/i.exec(parameters);
      const written = match?.[1] ?? match?.[2];
      const zone = written ? this.resolve(written) : this.defaultZone;
      if (!zone) throw new Error(`its time zone "${written}" is unknown`);
      return `${name}${range};TZID=${zone.includes(':') ? `"${zone}"` : zone}:${times}`;
    });
  }

  private resolve(written: string): string | undefined {
    if (!this.resolved.has(written)) this.resolved.set(written, this.lookUp(written));
    return this.resolved.get(written);
  }

  private lookUp(written: string): string | undefined {
    if (/^tzone:\/\/Microsoft\/Utc$/i.test(written)) return 'UTC';

    // Some programs put a prefix of their own before the IANA name.
    const standard = [written, written.split('/').slice(-2).join('/')].find(isTimeZone);
    if (standard?.includes('/')) return standard;

    const isCustom = /^(Customized Time Zone|tzone:|\(no TZ)/.test(written);
    const named = standard ?? (isCustom ? undefined : this.probe(written, ''));
    const definition = this.definitions.find(
      (text) => /^TZID[^:\n]*:(.*)$/m.exec(text)?.[1]?.replace(/[\\"]/g, '') === written,
    );
    if (!definition) return [named].find(isUsable);

    // A name such as EST or BST means what the file says, whatever it means elsewhere.
    const derived = this.probe(CUSTOM_ZONE, definition.replace(/^TZID.*$/m, `TZID:${CUSTOM_ZONE}`));
    const likely = [derived, named].filter(isUsable);
    return zoneWithRules(definition, this.year, likely.toReversed().filter(isTimeZone)) ?? likely[0];
  }

  /** The zone that the library settles on, which covers Windows and Outlook names. */
  private probe(name: string, definition: string): string | undefined {
    const event = `BEGIN:VEVENT\nUID:probe\nDTSTART;TZID="${name}":${this.year}0615T120000\nEND:VEVENT`;
    const { probe } = ical.sync.parseICS(`BEGIN:VCALENDAR\n${definition}\n${event}\nEND:VCALENDAR`);
    return probe?.type === 'VEVENT' ? probe.start.tz : undefined;
  }
}

function isUsable(zone: string | undefined): zone is string {
  return zone !== undefined && (isTimeZone(zone) || /^[+-]\d\d:\d\d$/.test(zone));
}
