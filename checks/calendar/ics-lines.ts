/** A content line. The names are in upper case, and the parameters have lost their quotes. */
export interface Property {
  name: string;
  parameters: Record<string, string>;
  value: string;
}

export interface Component {
  name: string;
  properties: Property[];
  children: Component[];
}

/** How deep each component lies, so that one with a missing END is closed by the next at its level. */
const DEPTHS: Record<string, number> = {
  VCALENDAR: 0,
  VEVENT: 1,
  VTODO: 1,
  VJOURNAL: 1,
  VFREEBUSY: 1,
  VTIMEZONE: 1,
};
const INNER_DEPTH = 2;

const USED_LINE =
  /^(UID|SUMMARY|STATUS|SEQUENCE|LAST-MODIFIED|DTSTART|RRULE|EXRULE|RDATE|EXDATE|RECURRENCE-ID|METHOD|TZID|TZOFFSET(?:FROM|TO)|X-WR-TIMEZONE|X-MICROSOFT-CDO-ALLDAYEVENT) *(?=[;:])/i;
const TIME_NAMES = ['DTSTART', 'RDATE', 'EXDATE', 'RECURRENCE-ID'];

/**
 * The calendars in a file, with only the properties that decide an event's title and start. If the file is cut short,
 * the event that it ends in is left out.
 */
export function parseCalendars(source: string): { calendars: Component[]; isCutShort: boolean } {
  const lines = source
    .replace(/\n\n?[ \t\u00a0]/g, '')
    .replace(/^(END:VCALENDAR)?\uFEFF?(?=BEGIN:VCALENDAR)/gim, '$1\n')
    .split('\n');
  const calendars: Component[] = [];
  let open: Component[] = [];

  for (const line of lines) {
    const [, edge, written] = /^(BEGIN|END) *: *([\w-]+)\s*$/i.exec(line) ?? [];
    const name = written?.toUpperCase();
    if (name === undefined) {
      const property = parseProperty(line);
      if (property) open.at(-1)?.properties.push(property);
    } else if (edge?.toUpperCase() === 'END') {
      const depth = open.findLastIndex((component) => component.name === name);
      if (depth >= 0) open = open.slice(0, depth);
    } else {
      const component = { name, properties: [], children: [] };
      open = open.slice(0, DEPTHS[name] ?? INNER_DEPTH);
      if (open.length > 0 || name === 'VCALENDAR') (open.at(-1)?.children ?? calendars).push(component);
      // Files that were joined by hand can have events after the calendar's end.
      else calendars.at(-1)?.children.push(component);
      if (open.length === 0 && name !== 'VCALENDAR') open.push(calendars.at(-1) ?? component);
      open.push(component);
    }
  }

  if (open.length > 1) calendars.at(-1)?.children.pop();
  return { calendars, isCutShort: open.length > 0 };
}

function parseProperty(line: string): Property | undefined {
  const name = USED_LINE.exec(line)?.[1]?.toUpperCase();
  if (!name) return undefined;

  const unquoted = line.replace(/"[^"]*"|“[^“”]*”/g, (quoted) => '_'.repeat(quoted.length));
  // Outlook leaves the quotes off a zone's name that holds a colon.
  const beforeTime = TIME_NAMES.includes(name) ? unquoted.search(/: ?\d{4}-?\d\d-?\d\d/) : -1;
  const firstColon = (unquoted.includes(':') ? unquoted : `${line}:`).indexOf(':');
  const colon = beforeTime >= 0 ? beforeTime : firstColon;

  const parameters = [
    ...line.slice(0, colon).matchAll(/; ?([\w-]+)=(?:["“]([^"“”]*)["”]|((?:\\;|[^;])*))/g),
  ].map(([, key = '', quoted, bare = '']) => [key.toUpperCase(), (quoted ?? bare).trim()]);
  return { name, parameters: Object.fromEntries(parameters), value: line.slice(colon + 1).trim() };
}

/** The properties of this name that have a value. Some programs write an empty one for what an event lacks. */
export function allOf({ properties }: Component, name: string): Property[] {
  return properties.filter((property) => property.name === name && property.value !== '');
}

/** The first such value, as text. */
export function textOf(component: Component, name: string): string {
  return withoutEscapes(allOf(component, name)[0]?.value ?? '');
}

export function withoutEscapes(text: string): string {
  return text.replace(/\\([\\;,:"nN])/g, (_, escaped: string) => (/n/i.test(escaped) ? '\n' : escaped));
}
