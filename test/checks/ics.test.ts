import { describe, expect, it } from 'vitest';
import { readIcs } from '../../checks/calendar/ics.ts';
import { calendar, event, rules } from '../support/ics.ts';

const MARCH = { fromMs: Date.parse('2026-03-01'), toMs: Date.parse('2026-04-01') };

/** The days of March 2026 on which something starts, each with its time in UTC unless it lasts all day. */
function read(text, timezone = 'UTC') {
  const { occurrences, problems } = readIcs(text.includes('VCALENDAR') ? text : calendar(text), {
    ...MARCH,
    timezone,
  });
  const starts = occurrences
    .map(({ startMs, day }) => day ?? new Date(startMs).toISOString().slice(0, 16))
    .filter((start) => start.startsWith('2026-03'))
    .map((start) => start.slice(8));
  return { starts: starts.sort().join(' '), problems, occurrences };
}

const a = (...lines) => event('A', ...lines);
const NINE = 'DTSTART:20260302T090000Z';
const BERLIN = 'DTSTART;TZID=Europe/Berlin:20260316T100000';
const WEEKLY = 'RRULE:FREQ=WEEKLY';
const THRICE = 'RRULE:FREQ=WEEKLY;COUNT=3';
const DAY = 'DTSTART;VALUE=DATE:20260302';
const noonIn = (zone) => a(`DTSTART;TZID=${zone}:20260330T120000`);
const withoutUid = (text) => text.replace(/UID:.*\n/, '');

describe('an ICS file', () => {
  // biome-ignore format: one case to a line
  it.each([
    ['two rules', a(NINE, THRICE, 'RRULE:FREQ=MONTHLY;BYDAY=2TH'), '02T09:00 09T09:00 12T09:00 16T09:00'],
    ['one rule twice', a(NINE, THRICE, THRICE), '02T09:00 09T09:00 16T09:00'],
    ['empty properties', a('DTSTART:20260302', 'RRULE:', 'EXDATE:', 'RDATE;VALUE=DATE:', 'RECURRENCE-ID:'), '02'],
    ['spaces in a rule', a(NINE, 'RRULE:FREQ=DAILY; COUNT=3;BYDAY=MO, TU;'), '02T09:00 03T09:00 09T09:00'],
    ['parts that are not set', a(BERLIN, 'RRULE:FREQ=WEEKLY;COUNT=-1;BYDAY=;UNTIL=;X-A=1'), '16T09:00 23T09:00 30T08:00'],
    ['lower case', calendar(a(BERLIN, 'RRULE:FREQ=WEEKLY;BYDAY=MO', 'EXDATE:20260323T090000Z')).toLowerCase().replace('vcalendar', 'VCALENDAR'), '16T09:00 30T08:00'],
    ['a rule that excludes', a(NINE, WEEKLY, 'EXRULE:FREQ=WEEKLY;INTERVAL=2'), '09T09:00 23T09:00'],
    ['the 31st, after shorter months', a('DTSTART:20251031T090000Z', 'RRULE:FREQ=MONTHLY'), '31T09:00'],
    ['the last working day', a('DTSTART:20200131T090000Z', 'RRULE:FREQ=MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-1'), '31T09:00'],
    ['a daily rule of forty years', a('DTSTART:19860101T090000Z', 'RRULE:FREQ=DAILY;UNTIL=20260301T090000Z'), '01T09:00'],
    ['a rule that never comes', a('DTSTART:20200130T090000Z', 'RRULE:FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=30'), ''],
    ['a birthday with no year', a('DTSTART;VALUE=DATE:16040305', 'RRULE:FREQ=YEARLY'), '05'],
    ['a time that the clocks skip once', a('DTSTART;TZID=Europe/Berlin:20260328T023000', 'RRULE:FREQ=DAILY;COUNT=3'), '28T01:30 29T01:30 30T00:30'],
    ['an end in local time', a(BERLIN, `${WEEKLY};UNTIL=20260323T100000`), '16T09:00 23T09:00'],
    ['an end just before an occurrence', a(BERLIN, `${WEEKLY};UNTIL=20260323T085959Z`), '16T09:00'],
    ['an end on a date, late in the west', a('DTSTART;TZID=America/Denver:20260316T220000', `${WEEKLY};UNTIL=20260323`), '17T04:00 24T04:00'],
    ["Outlook's end of an all-day series", a(DAY, `${WEEKLY};UNTIL=20260308T230000Z`), '02 09'],
    ["Google's end of an all-day series", a(DAY, `${WEEKLY};UNTIL=20260316T035959Z`), '02 09'],
    ['an end before the start', a(NINE, `${WEEKLY};UNTIL=20260301`), ''],
    ['added periods', a(NINE, 'RDATE;VALUE=PERIOD:20260304T100000Z/PT1H,20260305T110000Z/20260305T120000Z'), '02T09:00 04T10:00 05T11:00'],
    ['an added day of a timed series', a(BERLIN, 'RDATE;VALUE=DATE:20260330'), '16T09:00 30T08:00'],
    ['exceptions with no zone and in another', a(BERLIN, WEEKLY, 'EXDATE:20260316T100000,', 'EXDATE;TZID=Asia/Tokyo:20260323T180000'), '30T08:00'],
    ['timed exceptions to an all-day series', a(DAY, THRICE, 'EXDATE;TZID=Asia/Tokyo:20260302T000000', 'EXDATE:20260308T230000Z'), '16'],
    ['such an exception from New Zealand', `X-WR-TIMEZONE:Pacific/Auckland\n${a(DAY, THRICE, 'EXDATE:20260308T110000Z')}`, '02 16'],
    ['a change that repeats the rule', a(NINE, THRICE) + a('RECURRENCE-ID:20260309T090000Z', 'DTSTART:20260309T140000Z', WEEKLY), '02T09:00 09T14:00 16T09:00'],
    ['a change that names its occurrence with no zone', a(BERLIN, THRICE) + a('RECURRENCE-ID:20260323T100000', 'DTSTART:20260324T100000'), '16T09:00 24T09:00 30T08:00'],
    ['two changes to one occurrence', a(NINE) + a('RECURRENCE-ID:20260302T090000Z', 'SEQUENCE:2', 'DTSTART:20260304T090000Z') + a('RECURRENCE-ID;TZID=Europe/Berlin:20260302T100000', 'SEQUENCE:1', 'DTSTART:20260303T090000Z'), '04T09:00'],
    ['changes without their series', a('RECURRENCE-ID:20260302T090000Z', 'SEQUENCE:1', 'DTSTART:20260303T090000Z', WEEKLY) + a('RECURRENCE-ID:20260309T090000Z', 'DTSTART:20260309T100000Z'), '03T09:00 09T10:00'],
    ['a change that was deleted later', a(DAY, THRICE, 'SEQUENCE:2', 'EXDATE;VALUE=DATE:20260309') + a('RECURRENCE-ID;VALUE=DATE:20260309', 'SEQUENCE:1', 'DTSTART;VALUE=DATE:20260310'), '02 16'],
    ['a move from one occurrence on, over a clock change', a(BERLIN, WEEKLY) + a('RECURRENCE-ID;RANGE=THISANDFUTURE:20260316T090000Z', 'DTSTART:20260315T090000Z'), '15T09:00 22T09:00 29T08:00'],
    ['a cancellation from one occurrence on', a(NINE, WEEKLY) + a('RECURRENCE-ID;RANGE=THISANDFUTURE:20260316T090000Z', 'STATUS:CANCELED'), '02T09:00 09T09:00'],
    ['one UID for several events', a(DAY) + a('DTSTART;VALUE=DATE:20260305') + a(DAY), '02 05'],
    ['a later edit with the same sequence', a(NINE, THRICE, 'LAST-MODIFIED:20260202T000000Z') + a(NINE, WEEKLY, 'LAST-MODIFIED:20260101T000000Z'), '02T09:00 09T09:00 16T09:00'],
    ['a cancellation beside another calendar', calendar(a(NINE), event('B', DAY)) + calendar('METHOD:CANCEL\n', a('SEQUENCE:1')), '02'],
    ['joined calendars, each with its zone', calendar(rules('Z1', '+0300', '+0300'), noonIn('Z1')).trim() + calendar(rules('Z1'), noonIn('Z1').replace('UID:A', 'UID:B')), '30T09:00 30T10:00'],
    ["the calendar's own zone", `X-WR-TIMEZONE:Europe/Brussels\n${a('DTSTART:20260302T100000')}`, '02T09:00'],
    ['an unquoted zone with a colon', noonIn('(UTC+01:00) Amsterdam\\, Berlin\\, Bern\\, Rome\\, Stockholm\\, Vienna'), '30T10:00'],
    ['an older Outlook name', noonIn('"(GMT-05:00) Eastern Time (US & Canada)"'), '30T16:00'],
    ['a numbered Windows zone', noonIn('Pacific Standard Time 1'), '30T19:00'],
    ['a prefixed zone of three parts', noonIn('/example.org/Tzfile/America/Argentina/Buenos_Aires'), '30T15:00'],
    ['an offset for a zone', noonIn('GMT+05:30'), '30T06:30'],
    ['an abbreviation', noonIn('PDT'), '30T19:00'],
    ['rules that no real zone has', rules('Mine', '+0100', '+0200', ['1MO;BYMONTH=3', '1MO;BYMONTH=9']) + a('DTSTART;TZID=Mine:20260301T120000', 'RRULE:FREQ=DAILY;COUNT=2'), '01T11:00 02T10:00'],
    ['times in other forms', a('DTSTART:2026-03-02T10:00:00+01:00', 'RDATE:20260303T0900Z'), '02T09:00 03T09:00'],
    ['a date with a midnight', a('DTSTART;VALUE=DATE:20260302T000000'), '02'],
    ["Outlook's all-day mark", a('DTSTART;TZID=Tokyo Standard Time:20260302T000000', 'X-MICROSOFT-CDO-ALLDAYEVENT:TRUE'), '02'],
    ['an end and a length that make no sense', a(NINE, 'DTEND:2020', 'DURATION:-P'), '02T09:00'],
    ['an event that is not closed', a(NINE, 'BEGIN:VALARM').replace('END:VEVENT\n', '') + event('B', DAY), '02 02T09:00'],
    ['markup in a description', a('DESCRIPTION:END:VEVENT', 'COMMENT:BEGIN:VEVENT', NINE), '02T09:00'],
    ['a to-do', `BEGIN:VTODO\n${NINE}\nEND:VTODO\n`, ''],
  ])('is read with %s', (_, text, starts) => {
    expect(read(text)).toMatchObject({ starts, problems: [] });
  });

  it.each(['Pacific/Auckland', 'Europe/London', 'America/Los_Angeles'])(
    "moves an all-day occurrence by Exchange's midnight, for a user in %s",
    (zone) => {
      const moved = a(
        'RECURRENCE-ID;TZID=Tokyo Standard Time:20260309T000000',
        'DTSTART;VALUE=DATE:20260310',
      );
      expect(read(a(DAY, THRICE) + moved, zone).starts).toBe('02 10 16');
    },
  );

  it('tells apart events that have no UID, or the same one', () => {
    const [b, c] = [event('B', DAY), event('C', DAY)];
    const { occurrences } = read(withoutUid(b) + withoutUid(c) + a(DAY) + b.replace('UID:B', 'UID:A'));
    expect(new Set(occurrences.map(({ uid }) => uid)).size).toBe(4);
  });

  it('reads a title past its parameters and escapes', () => {
    const text = a(NINE).replace('SUMMARY:A', 'SUMMARY;ALTREP="cid:x;y":"Q1": a\\, b\\; c\\\\n');
    expect(read(text).occurrences[0].title).toBe('"Q1": a, b; c\\n');
  });

  // biome-ignore format: one case to a line
  it.each([
    ['no start', a('LOCATION:Here'), 'it has no start', ''],
    ['a day that does not exist', a('DTSTART:20260230T090000Z'), '"20260230T090000Z" is not a date', ''],
    ['a misspelt rule', a(NINE, `${WEEKLY};UNTL=20260310`), '"UNTL=20260310" in its rule', '02T09:00'],
    ['a value that no rule has', a(NINE, 'RRULE:FREQ=MONTHLY;BYMONTHDAY=32'), '"BYMONTHDAY=32"', '02T09:00'],
    ['a broken exception', a(NINE, THRICE, 'EXDATE:soon,20260309T090000Z'), '"soon"', '02T09:00 16T09:00'],
    ['a broken change', a(NINE, THRICE) + a('RECURRENCE-ID:20260309T090000Z', 'DTSTART:x'), '"x"', '02T09:00 09T09:00 16T09:00'],
    ['a custom zone with no rules', noonIn('Customized Time Zone 1'), 'is unknown', ''],
  ])('reports an event with %s, and keeps the rest', (_, text, cause, starts) => {
    expect(read(text + event('B', 'DTSTART:20260331'))).toMatchObject({
      starts: `${starts} 31`.trim(),
      problems: [expect.stringMatching(new RegExp(`^"A" cannot be read: .*${cause}`))],
    });
  });

  it('keeps the whole events of a file that is cut short, and says so', () => {
    const text = calendar(a(DAY), event('B', NINE, WEEKLY));
    expect(read(text.slice(0, text.indexOf('RRULE')))).toMatchObject({
      starts: '02',
      problems: [expect.stringContaining('cut short')],
    });
  });
});
