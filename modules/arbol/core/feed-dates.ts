/** Minutes east of UTC, for the zone names that feeds use and `Date.parse` does not know. IST is taken as India's. */
const ZONES: Record<string, number> = {
  WET: 0,
  WEST: 60,
  BST: 60,
  WAT: 60,
  CET: 60,
  MEZ: 60,
  MET: 60,
  CEST: 120,
  MESZ: 120,
  MEST: 120,
  EET: 120,
  SAST: 120,
  CAT: 120,
  EEST: 180,
  MSK: 180,
  EAT: 180,
  IDT: 180,
  TRT: 180,
  PKT: 300,
  IST: 330,
  ICT: 420,
  WIB: 420,
  HKT: 480,
  SGT: 480,
  PHT: 480,
  AWST: 480,
  JST: 540,
  KST: 540,
  ACST: 570,
  AEST: 600,
  ACDT: 630,
  AEDT: 660,
  NZST: 720,
  NZDT: 780,
  NDT: -150,
  BRT: -180,
  ART: -180,
  ADT: -180,
  NST: -210,
  AST: -240,
  AKDT: -480,
  AKST: -540,
  HST: -600,
};

/** Blog engines write the month in the site's language. */
const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl', 'sv', 'da', 'pl', 'ru', 'tr'];

const WEEKDAY = /^[\p{L}.-]+,\s*/u;
const MONTH = /(?<=^\d{1,2}\.?\s+(?:de )?)\p{L}{3,}\.?/u;
const ENDS_WITH_TIME = /[T\s]\d{1,2}:\d\d(:\d\d(\.\d+)?)?(\s?[ap]m)?$/i;

let months: Map<string, string> | undefined;

/** The instant that a feed's date means, or NaN. One with no zone is in UTC, so that it is the same on every machine. */
export function parseFeedDate(written: string): number {
  if (/^\d{10}$/.test(written)) return Number(written) * 1000;

  const text = written
    .replace(WEEKDAY, '')
    .replace(/\s*\([^()]*\)$/, '')
    .replace(MONTH, inEnglish)
    .replace(/^(\d{1,2})\.(?=\s)/, '$1')
    .replaceAll(' de ', ' ');
  const [, local = text, zone = ''] = /^(.*\d)\s*([A-Z]{3,4})$/.exec(text) ?? [];
  const offsetMinutes = ZONES[zone];
  if (offsetMinutes !== undefined) return parseUtc(local) - offsetMinutes * 60_000;
  return ENDS_WITH_TIME.test(text) && !/\s[+-]\d\d:\d\d$/.test(text) ? parseUtc(text) : Date.parse(text);
}

function parseUtc(text: string): number {
  return Date.parse(/\dT\d/.test(text) ? `${text}Z` : `${text} UTC`);
}

function inEnglish(month: string): string {
  if (/^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)$/i.test(month)) return month;

  months ??= new Map(
    LANGUAGES.flatMap((language) =>
      (['short', 'long'] as const).flatMap((length) => {
        const format = new Intl.DateTimeFormat(language, { day: 'numeric', month: length, timeZone: 'UTC' });
        return Array.from({ length: 12 }, (_, index): [string, string] => {
          const date = new Date(Date.UTC(2020, index, 1));
          const name = format.formatToParts(date).find(({ type }) => type === 'month')?.value ?? '';
          return [plainName(name), date.toUTCString().slice(8, 11)];
        });
      }),
    ),
  );
  const name = plainName(month);
  return months.get(name) ?? [...months].find(([known]) => known.startsWith(name))?.[1] ?? month;
}

function plainName(name: string): string {
  return name.toLowerCase().replace('.', '');
}
