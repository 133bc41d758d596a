import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkCalendar, readSources } from '../../checks/calendar/calendar.ts';
import { repeatedly } from '../support/checks.ts';
import { TestClock } from '../support/clock.ts';
import { scratchFolder } from '../support/home.ts';
import { calendar, event, rules } from '../support/ics.ts';
import { sendJson, serve } from '../support/server.ts';

/** A Monday, at 09:50 in Berlin. */
const NOW = '2026-06-01T07:50:00Z';

const WEEKLY = ['DTSTART;TZID=Europe/Berlin:20260105T100000', 'RRULE:FREQ=WEEKLY;BYDAY=MO'];
const TODAYS = 'RECURRENCE-ID;TZID=Europe/Berlin:20260601T100000';
const weeklyIn = (zone, ...more) => event('A', `DTSTART;TZID=${zone}:20260105T100000`, WEEKLY[1], ...more);

function watch(content, settings = {}, now = NOW) {
  const [home, clock] = [scratchFolder(), new TestClock(now)];
  const save = (text) => writeFileSync(join(home, 'my.ics'), text);
  save(content);
  const run = repeatedly(
    'calendar',
    checkCalendar,
    { ics: 'my.ics', ...settings },
    { clock, home, timezone: 'Europe/Berlin' },
  );
  return { run, save, clock };
}

describe('an ICS calendar', () => {
  it.each([
    ['a series, after the clocks have changed', event('A', ...WEEKLY)],
    ['a time with no zone', event('A', 'DTSTART:20260105T100000', WEEKLY[1])],
    ['a Windows zone', weeklyIn('W. Europe Standard Time')],
    ["Outlook's display name", weeklyIn('"(UTC+01:00) Amsterdam, Berlin, Bern, Rome, Stockholm, Vienna"')],
    ["Outlook's custom zone", rules('Customized Time Zone') + weeklyIn('Customized Time Zone')],
    ['a zone known only by its rules', weeklyIn('Mitteleuropäische Zeit') + rules('Mitteleuropäische Zeit')],
    ["the file's own EST", rules('EST', '-0500', '-0400') + event('A', 'DTSTART;TZID=EST:20260601T040000')],
    ["the file's own GMT", rules('GMT', '+0000', '+0100') + event('A', 'DTSTART;TZID=GMT:20260601T090000')],
    ["the file's own BST", rules('BST', '+0000', '+0100') + event('A', 'DTSTART;TZID=BST:20260601T090000')],
    [
      'an IANA zone that the file defines wrongly',
      rules('Europe/Berlin', '+0000', '+0100') + event('A', ...WEEKLY),
    ],
    ["Microsoft's UTC", event('A', 'DTSTART;TZID="tzone://Microsoft/Utc":20260601T080000')],
    [
      'a start that its rule does not give',
      event('A', 'DTSTART:20260601T080000Z', 'RRULE:FREQ=WEEKLY;BYDAY=TU'),
    ],
    [
      'a series with another day cancelled',
      event('A', ...WEEKLY) + event('A', 'RECURRENCE-ID;VALUE=DATE:20260525', 'STATUS:CANCELLED'),
    ],
    ['a prefixed zone', weeklyIn('/mozilla.org/20050126_1/Europe/Berlin')],
    [
      'a zone where it is still yesterday',
      event('A', 'DTSTART;TZID=Pacific/Honolulu:20260104T220000', 'RRULE:FREQ=WEEKLY;BYDAY=SU'),
    ],
    ['a series that ends today', event('A', WEEKLY[0], 'RRULE:FREQ=WEEKLY;UNTIL=20260601T080000Z')],
    ['a series that ends on a bare date', event('A', WEEKLY[0], 'RRULE:FREQ=WEEKLY;UNTIL=20260601')],
    [
      'an added date',
      event('A', 'DTSTART:20250101T080000Z', 'RDATE;TZID=Europe/Berlin:20260501T100000,20260601T100000'),
    ],
    [
      'an alarm with a summary',
      event('A', 'DTSTART:20260601T080000Z', 'BEGIN:VALARM\nSUMMARY:B\nEND:VALARM'),
    ],
    [
      'an occurrence moved in from another week',
      event('A', 'RECURRENCE-ID:20260610T120000Z', 'DTSTART:20260601T080000Z') +
        event('A', 'DTSTART:20260107T120000Z', 'RRULE:FREQ=WEEKLY'),
    ],
    [
      'a series moved from one occurrence on',
      event('A', 'DTSTART:20260105T120000Z', WEEKLY[1]) +
        event('A', 'RECURRENCE-ID;RANGE=THISANDFUTURE:20260504T120000Z', 'DTSTART:20260504T080000Z'),
    ],
  ])('announces %s', async (_, events) => {
    expect(await watch(calendar(events)).run()).toEqual({ lines: ['A in 10 minutes.'], problems: [] });
  });

  it.each([
    ['an excepted date', event('A', ...WEEKLY, 'EXDATE;TZID=Europe/Berlin:20260525T100000,20260601T100000')],
    ['a date excepted as a whole day', event('A', ...WEEKLY, 'EXDATE;VALUE=DATE:20260601')],
    [
      'a date excepted in a custom zone',
      rules('Mine') + weeklyIn('Mine', 'EXDATE;TZID=Mine:20260601T100000'),
    ],
    ['an occurrence moved away', event('A', ...WEEKLY) + event('A', TODAYS, 'DTSTART:20260620T080000Z')],
    ['a cancelled occurrence', event('A', ...WEEKLY) + event('A', TODAYS, 'STATUS:CANCELLED')],
    [
      'an occurrence cancelled by its day',
      event('A', ...WEEKLY) + event('A', 'RECURRENCE-ID;VALUE=DATE:20260601', 'STATUS:CANCELLED'),
    ],
    [
      'an occurrence cancelled by its day, where that is yesterday',
      event('A', 'DTSTART;TZID=Pacific/Honolulu:20260104T220000', 'RRULE:FREQ=DAILY') +
        event('A', 'RECURRENCE-ID;VALUE=DATE:20260531', 'STATUS:CANCELLED'),
    ],
    [
      'a start excepted as a whole day',
      event('A', 'DTSTART:20260601T080000Z', WEEKLY[1], 'EXDATE;VALUE=DATE:20260601'),
    ],
    ['a cancelled event', event('A', 'DTSTART:20260601T080000Z', 'STATUS:CANCELLED')],
    [
      'an older version',
      event('A', 'SEQUENCE:2', 'DTSTART:20260701T080000Z') + event('A', 'DTSTART:20260601T080000Z'),
    ],
    ['a series that is over', event('A', WEEKLY[0], 'RRULE:FREQ=WEEKLY;COUNT=21')],
    [
      'what has begun or is further off',
      event('A', 'DTSTART:20260601T074500Z') + event('B', 'DTSTART:20260601T082100Z'),
    ],
  ])('passes over %s', async (_, events) => {
    expect(await watch(calendar(events)).run()).toEqual({ lines: [], problems: [] });
  });

  it.each(['FLE Standard Time', 'Mine'])(
    'changes the clocks on the day that the file gives for %s',
    async (zone) => {
      const content = calendar(
        rules(zone, '+0200', '+0300'),
        event('A', `DTSTART;TZID=${zone}:20260406T110000`),
      );
      expect((await watch(content, {}, '2026-04-06T07:50:00Z').run()).lines).toEqual(['A in 10 minutes.']);
    },
  );

  it('announces three at a time, each once, and again when it is moved', async () => {
    const at = (name, minute) => event(name, `DTSTART:20260601T08${minute}00Z`);
    const { run, save } = watch(calendar(at('D', 20), at('A', '01'), at('C', 15), at('B', 10)));

    expect((await run()).lines).toEqual(['A in 11 minutes. B in 20 minutes. C in 25 minutes. And 1 more.']);
    expect((await run()).lines).toEqual(['D in 30 minutes.']);
    save(calendar(at('A', '05'), at('B', 10)));
    expect((await run()).lines).toEqual(['A in 15 minutes.']);
  });

  it('keeps an all-day event for the hour that was asked for', async () => {
    const birthday = calendar(event('Birthday', 'DTSTART;VALUE=DATE:19900601', 'RRULE:FREQ=YEARLY'));
    const { run, clock } = watch(birthday, { all_day_from_hour: 8 }, '2026-05-31T21:50:00Z');

    expect([(await run()).lines, (await watch(birthday).run()).lines]).toEqual([[], []]);
    clock.jumpTo(NOW);
    expect([(await run()).lines, (await run()).lines]).toEqual([['Birthday is today.'], []]);
  });

  it('reads a line that is folded inside a character', async () => {
    const text = calendar(
      event('Café\\, then\n  lunch', 'DTSTART:20260601T080000Z').replace(/UID:.*/, 'UID:1'),
    );
    const folded = Buffer.from(Buffer.from(text).toString('latin1').replace('\xc3', '\xc3\r\n '), 'latin1');
    expect((await watch(folded).run()).lines).toEqual(['Café, then lunch in 10 minutes.']);
  });

  it('names what it cannot read, and still announces the rest', async () => {
    const url = await serve((_, response) => response.end('<html>Sign in</html>'));
    const content = calendar(weeklyIn('Nowhere'), event('B', 'DTSTART:20260601T080000Z'));

    expect(await watch(content, { ics: ['my.ics', `${url}/private-token.ics`, 'gone.ics'] }).run()).toEqual({
      lines: ['B in 10 minutes.'],
      problems: [
        expect.stringContaining('"Nowhere" is unknown'),
        expect.stringMatching(/^The calendar at [\d.:]+ could not be read: it is not an iCalendar file/),
        expect.stringContaining('gone.ics'),
      ],
      isPartial: true,
    });
  });

  it('keeps the status and the cause of a failed fetch', async () => {
    const url = await serve((_, response) => sendJson(response, 503, {}));
    const { signal } = new AbortController();
    const context = { settings: { ics: [url], google: {} }, clock: new TestClock(NOW), signal };
    const [{ outages }] = await readSources(context, { fromMs: 0, toMs: 1, timezone: 'UTC' });
    expect(outages).toEqual([expect.stringContaining('it answered 503')]);
  });
});

describe('Google Calendar', () => {
  const at = (summary, more) => ({
    id: summary,
    iCalUID: summary,
    summary,
    start: { dateTime: '2026-06-01T10:00:00+02:00' },
    ...more,
  });
  const PAGES = {
    '/users/me/calendarList': [[{ id: 'me@example.com' }], [{ id: 'team#1' }]],
    '/calendars/me%40example.com/events': [[], [at('Standup'), at('Off', { status: 'cancelled' })]],
    '/calendars/team%231/events': [
      [
        at('Standup'),
        at('No', { attendees: [{ self: true, responseStatus: 'declined' }] }),
        at('Holiday', { start: { date: '2026-06-01' } }),
      ],
    ],
  };

  async function check(refresh_token) {
    const url = await serve((request, response, body) => {
      const { pathname, searchParams } = new URL(request.url, 'http://localhost');
      if (pathname === '/token') {
        const isGood = new URLSearchParams(body.toString()).get('refresh_token') === '1//good';
        return isGood
          ? sendJson(response, 200, { access_token: 'ya29' })
          : sendJson(response, 400, { error: 'invalid_grant' });
      }
      if (request.headers.authorization !== 'Bearer ya29')
        return sendJson(response, 401, { error: { message: 'No' } });
      if (pathname.endsWith('/events') && searchParams.get('singleEvents') !== 'true')
        return sendJson(response, 200, { items: [] });

      const [pages, page] = [PAGES[pathname], Number(searchParams.get('pageToken'))];
      sendJson(response, 200, { items: pages[page], nextPageToken: pages[page + 1] && String(page + 1) });
    });
    return watch('', {
      ics: [],
      google: { client_id: 'id', client_secret: 's', refresh_token, api_url: url, oauth_url: url },
    }).run();
  }

  it('reads every page of every calendar, and announces a shared event once', async () => {
    expect(await check('1//good')).toEqual({ lines: ['Standup in 10 minutes.'], problems: [] });
  });

  it('says that a revoked token must be replaced', async () => {
    expect((await check('1//old')).problems).toEqual([
      expect.stringMatching(/invalid_grant.*new refresh_token/),
    ]);
  });
});
