import * as z from 'zod/mini';
import { type Clock, isoTime, SECOND_MS } from '../../daemon/clock.ts';
import { messageOf } from '../../daemon/errors.ts';
import { type OutsideResponse, readJson, requestOutside } from '../../daemon/lib/net/outside-request.ts';
import { isTransient } from '../../daemon/transient.ts';
import type { Schema } from '../../daemon/validate.ts';
import type { CheckSettings } from '../../modules/checks/offline.ts';
import { oneLine } from '../check.ts';
import { CalendarRefusal, type Occurrence, type Reading, type Window } from './event.ts';

const TIMEOUT_MS = 15 * SECOND_MS;
const MAX_PAGES = 20;

/** Entries that mark a day or a place, and are not appointments. */
const IGNORED_TYPES = ['workingLocation', 'outOfOffice'];

const optionalText = z.optional(z.string());
const tokenAnswer = z.object({ access_token: z.string() });
const errorAnswer = z.object({ error: z.union([z.string(), z.object({ message: z.string() })]) });
const calendarEntry = z.object({ id: z.string() });
const eventEntry = z.object({
  id: z.string(),
  iCalUID: optionalText,
  status: optionalText,
  summary: optionalText,
  eventType: optionalText,
  start: z.optional(z.object({ dateTime: optionalText, date: optionalText })),
  attendees: z._default(
    z.array(z.object({ self: z.optional(z.boolean()), responseStatus: optionalText })),
    [],
  ),
});

type Settings = CheckSettings<'calendar'>['google'];

interface Session {
  clock: Clock;
  signal: AbortSignal;
  apiUrl: string;
  accessToken: string;
}

export async function readGoogle(
  { clock, signal }: Pick<Session, 'clock' | 'signal'>,
  settings: Settings,
  window: Window,
): Promise<Reading> {
  const session = {
    clock,
    signal,
    apiUrl: settings.api_url,
    accessToken: await signIn(clock, signal, settings),
  };
  const ids =
    settings.calendars.length > 0
      ? settings.calendars
      : (await listAll(session, '/users/me/calendarList', { minAccessRole: 'reader' }, calendarEntry)).map(
          ({ id }) => id,
        );

  // Google expands the series and applies their exceptions. Its upper bound is exclusive, and in seconds.
  const query = {
    singleEvents: 'true',
    timeMin: isoTime(window.fromMs),
    timeMax: isoTime(window.toMs + SECOND_MS),
    timeZone: window.timezone,
  };
  const reading: Reading = { occurrences: [], problems: [] };
  const outages: string[] = [];
  await Promise.all(
    ids.map((id) =>
      listAll(session, `/calendars/${encodeURIComponent(id)}/events`, query, eventEntry).then(
        (events) => reading.occurrences.push(...events.flatMap(toOccurrence)),
        (error) => {
          const problem = `The calendar ${oneLine(id)} could not be read. ${messageOf(error)}`;
          reading.problems.push(problem);
          if (isTransient(error)) outages.push(problem);
        },
      ),
    ),
  );
  return { ...reading, outages, isUnread: reading.problems.length === ids.length };
}

async function signIn(clock: Clock, signal: AbortSignal, settings: Settings): Promise<string> {
  const { client_id, client_secret, refresh_token } = settings;
  if (!client_id || !client_secret || !refresh_token)
    throw new Error(
      'Set client_id, client_secret and refresh_token under [checks.calendar.google] in PULSE.toml.',
    );

  const response = await requestOutside(clock, {
    url: `${settings.oauth_url}/token`,
    method: 'POST',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body: new URLSearchParams({
      grant_type: 'refresh_token',
      client_id,
      client_secret,
      refresh_token,
    }).toString(),
    timeoutMs: TIMEOUT_MS,
    signal,
  });
  const token = readJson(response, tokenAnswer)?.access_token;
  if (token) return token;

  const advice =
    response.status < 500 && response.status !== 429
      ? ' Get a new refresh_token for [checks.calendar.google], and check the client.'
      : '';
  throw new CalendarRefusal(refusal(response) + advice, response.status);
}

async function listAll<Item>(
  { clock, signal, apiUrl, accessToken }: Session,
  path: string,
  query: Record<string, string>,
  item: Schema<Item>,
): Promise<Item[]> {
  const pageAnswer = z.object({ items: z._default(z.array(item), []), nextPageToken: optionalText });
  const items: Item[] = [];
  const search = new URLSearchParams({ ...query, maxResults: '250' });

  for (let count = 0; count < MAX_PAGES; count++) {
    const headers = { authorization: `Bearer ${accessToken}` };
    const response = await requestOutside(clock, {
      url: `${apiUrl}${path}?${search}`,
      headers,
      timeoutMs: TIMEOUT_MS,
      signal,
    });
    const page = response.status === 200 ? readJson(response, pageAnswer) : undefined;
    if (!page) throw new CalendarRefusal(refusal(response), response.status);

    items.push(...page.items);
    if (!page.nextPageToken) return items;
    search.set('pageToken', page.nextPageToken);
  }
  throw new Error(
    `Google gave more than ${MAX_PAGES} pages. Name fewer calendars under [checks.calendar.google].`,
  );
}

function refusal(response: OutsideResponse): string {
  const { error = 'no reason given' } = readJson(response, errorAnswer) ?? {};
  return `Google answered ${response.status}: ${oneLine(typeof error === 'string' ? error : error.message)}.`;
}

function toOccurrence(event: z.infer<typeof eventEntry>): Occurrence[] {
  const { id, iCalUID: uid = id, summary: title = '', start, status, eventType = '', attendees } = event;
  const isDeclined = attendees.some(({ self, responseStatus }) => self && responseStatus === 'declined');
  if (status === 'cancelled' || isDeclined || IGNORED_TYPES.includes(eventType)) return [];

  if (start?.dateTime) return [{ uid, title, startMs: Date.parse(start.dateTime) }];
  return start?.date ? [{ uid, title, day: start.date }] : [];
}
