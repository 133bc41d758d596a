import { DAY_MS, MINUTE_MS, SECOND_MS } from '../../daemon/clock.ts';
import { messageOf } from '../../daemon/errors.ts';
import { resolveUserPath } from '../../daemon/home.ts';
import { requestOutside } from '../../daemon/lib/net/outside-request.ts';
import { clockTime } from '../../daemon/lib/time/wall-time.ts';
import { plural } from '../../daemon/text.ts';
import { decodeText, readFileBytes } from '../../daemon/text-file.ts';
import { localDate } from '../../daemon/time-zone.ts';
import { isTransient } from '../../daemon/transient.ts';
import { isWebAddress } from '../../daemon/validate.ts';
import type { CheckSettings } from '../../modules/checks/offline.ts';
import { type Check, type CheckContext, cannotCheck, oneLine, partial } from '../check.ts';
import { CalendarRefusal, type Occurrence, type Reading, type Window } from './event.ts';
import { readGoogle } from './google.ts';

const MAX_ANNOUNCED = 3;
const FETCH_TIMEOUT_MS = 30 * SECOND_MS;

/** A run begins a moment after its minute, and an event on that minute is still worth announcing. */
const LATE_MS = MINUTE_MS;
const REMEMBERED_MS = 3 * DAY_MS;

/** When each occurrence was announced. */
type CalendarState = Record<string, number>;
type Context = Omit<CheckContext<CheckSettings<'calendar'>, CalendarState>, 'state' | 'callDaemon'>;

export const checkCalendar: Check<CheckSettings<'calendar'>, CalendarState> = async (context) => {
  const { settings, clock } = context;
  const { timezone } = context.config;
  const nowMs = clock.now();
  const window = { fromMs: nowMs - LATE_MS, toMs: nowMs + settings.window_minutes * MINUTE_MS, timezone };
  const readings = await readSources(context, window);

  const isAllDayTime =
    Number(clockTime(nowMs, timezone).slice(0, 2)) >= (settings.all_day_from_hour ?? Infinity);
  const isDue = ({ startMs, day }: Occurrence): boolean =>
    startMs === undefined
      ? isAllDayTime && day === localDate(nowMs, timezone)
      : startMs >= window.fromMs && startMs <= window.toMs;

  const state = Object.fromEntries(
    Object.entries(context.state ?? {}).filter(([, atMs]) => nowMs - atMs < REMEMBERED_MS),
  );
  // The start is part of the mark, so an event that is moved is announced for its new time.
  const byMark = new Map(
    readings
      .flatMap(({ occurrences }) => occurrences.filter(isDue))
      .map((occurrence) => [`${occurrence.startMs ?? occurrence.day} ${occurrence.uid}`, occurrence]),
  );
  const fresh = [...byMark]
    .filter(([mark]) => state[mark] === undefined)
    .sort(([, a], [, b]) => (a.startMs ?? Number.MAX_SAFE_INTEGER) - (b.startMs ?? Number.MAX_SAFE_INTEGER));

  const announced = fresh.slice(0, MAX_ANNOUNCED);
  for (const [mark] of announced) state[mark] = nowMs;
  const sentences = announced.map(([, occurrence]) => phrase(occurrence, nowMs));
  if (fresh.length > MAX_ANNOUNCED) sentences.push(`And ${fresh.length - MAX_ANNOUNCED} more.`);

  return {
    lines: sentences.length > 0 ? [sentences.join(' ')] : [],
    state,
    ...partial(
      readings.flatMap(({ problems }) => problems),
      readings.some(({ isUnread }) => !isUnread),
      readings.flatMap(({ outages = [] }) => outages),
    ),
  };
};

function phrase({ title, startMs }: Occurrence, nowMs: number): string {
  const name = oneLine(title, 120) || 'An event';
  if (startMs === undefined) return `${name} is today.`;

  const minutes = Math.round((startMs - nowMs) / MINUTE_MS);
  return minutes < 1 ? `${name} is starting now.` : `${name} in ${plural(minutes, 'minute')}.`;
}

export function readSources(context: Context, window: Window): Promise<Reading[]> {
  const { ics, google } = context.settings;
  const sources = ics.map((source) => readIcsSource(context, source, window));
  if (google.refresh_token || google.client_id) sources.push(readGoogle(context, google, window));
  if (sources.length === 0)
    throw cannotCheck(
      'There is no calendar to check. Set ics under [checks.calendar] in PULSE.toml, or add [checks.calendar.google].',
    );

  return Promise.all(
    sources.map((source) =>
      source.catch((error) => ({
        occurrences: [],
        problems: [messageOf(error)],
        isUnread: true,
        outages: isTransient(error) ? [messageOf(error)] : [],
      })),
    ),
  );
}

async function readIcsSource(
  { config, clock, signal }: Context,
  source: string,
  window: Window,
): Promise<Reading> {
  const url = source.replace(/^webcals?:/i, 'https:');
  const isRemote = url.includes('://');
  if (!source || (isRemote && !isWebAddress(url)))
    throw new Error(
      'Each of ics under [checks.calendar] must be a file, or an http, https or webcal address with no password in it.',
    );

  // A calendar's address is its password, so only the host is ever shown.
  const label = `The calendar at ${isRemote ? new URL(url).host : source}`;
  const fetchBytes = async (): Promise<Buffer> => {
    const { status, body } = await requestOutside(clock, {
      url,
      timeoutMs: FETCH_TIMEOUT_MS,
      signal,
      followRedirects: true,
    });
    if (status !== 200) throw new CalendarRefusal(`it answered ${status}`, status);
    return body;
  };

  try {
    const bytes = isRemote
      ? await fetchBytes()
      : readFileBytes(resolveUserPath(config.paths.home, source, config.env)).bytes;
    const { readIcs } = await import('./ics.ts');
    const { occurrences, problems } = readIcs(decodeText(unfold(bytes)), window);
    return { occurrences, problems: problems.map((problem) => `${label}: ${problem}`) };
  } catch (error) {
    const message = `${label} could not be read: ${oneLine(messageOf(error)).replace(/\.$/, '')}. Check ics under [checks.calendar].`;
    throw error instanceof CalendarRefusal
      ? new CalendarRefusal(message, error.status, { cause: error })
      : new Error(message, { cause: error });
  }
}

/** Some programs fold a line in the middle of a UTF-8 character, so lines are joined before they are decoded. */
function unfold(bytes: Buffer): Buffer {
  return bytes.includes(0)
    ? bytes
    : Buffer.from(bytes.toString('latin1').replace(/(?:\r{0,2}\n){1,2}[ \t]/g, ''), 'latin1');
}
