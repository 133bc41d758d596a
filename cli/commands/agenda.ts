import { readSources } from '../../checks/calendar/calendar.ts';
import type { Occurrence } from '../../checks/calendar/event.ts';
import { oneLine } from '../../checks/check.ts';
import { DAY_MS, HOUR_MS, isoTime, systemClock } from '../../daemon/clock.ts';
import { type Config, loadConfig } from '../../daemon/config/load.ts';
import { messageOf } from '../../daemon/errors.ts';
import { CommandError } from '../../daemon/lib/command/client.ts';
import type { Invocation } from '../../daemon/lib/command/invocation.ts';
import { formatTime, printWarnings, report } from '../../daemon/lib/command/terminal.ts';
import { fromWallMs, parseIsoTime } from '../../daemon/lib/time/wall-time.ts';
import { localDate } from '../../daemon/time-zone.ts';
import type { Agenda } from '../../modules/assistant/index.ts';
import { CHECK_SCHEMAS, readSettings } from '../../modules/checks/offline.ts';

const MAX_EVENTS = 100;
const MAX_MAIL = 20;

export async function agenda({
  home,
  json,
  options,
}: Invocation<{ from?: string; to?: string; mail?: boolean }>): Promise<void> {
  const config = loadConfig(home, process.env);
  const timeOf = (text: string | undefined, fallbackMs: number): number => {
    const atMs = text === undefined ? fallbackMs : parseIsoTime(text, config.timezone);
    if (atMs !== undefined) return atMs;
    throw new CommandError('invalid_request', `"${text}" is not a time. Write one such as 2030-01-31T09:00.`);
  };
  const fromMs = timeOf(options.from, Date.now());
  const toMs = timeOf(options.to, fromMs + DAY_MS);

  const problems: string[] = [];
  const noting = (error: unknown): [] => {
    problems.push(messageOf(error));
    return [];
  };
  const [events, mail] = await Promise.all([
    readEvents(config, fromMs, toMs, problems).catch(noting),
    options.mail ? readMail(config).catch(noting) : [],
  ]);

  report(json, { events, mail, problems }, () => {
    for (const { start, day, title } of events)
      console.log(`${start ? formatTime(start, config.timezone) : `${day} all day`}  ${title}`);
    for (const { from, subject } of mail) console.log(`Mail from ${from}: ${subject}`);
    if (events.length + mail.length === 0)
      console.log('Nothing was found. Calendars are set under [checks.calendar].');
    printWarnings(problems);
  });
}

async function readEvents(
  config: Config,
  fromMs: number,
  toMs: number,
  problems: string[],
): Promise<Agenda['events']> {
  const { settings, problems: mistakes } = readSettings('calendar', CHECK_SCHEMAS.calendar, config);
  if (!settings) throw new Error(mistakes.join(' '));
  if (settings.ics.length === 0 && !settings.google.client_id && !settings.google.refresh_token) return [];

  const { timezone } = config;
  const { signal } = new AbortController();
  const readings = await readSources(
    { settings, config, clock: systemClock, signal },
    { fromMs, toMs, timezone },
  );
  problems.push(...readings.flatMap((reading) => reading.problems));

  const today = localDate(fromMs, timezone);
  // A range of a day or less is about today, even where it runs past midnight.
  const lastDay = toMs - fromMs > DAY_MS + HOUR_MS ? localDate(toMs - 1, timezone) : today;
  const orderOf = ({ startMs, day = '' }: Occurrence): number =>
    startMs ?? fromWallMs(Date.parse(day), timezone) - 1;
  const events = readings
    .flatMap(({ occurrences }) => occurrences)
    .filter(({ startMs, day = '' }) =>
      startMs === undefined ? day >= today && day <= lastDay : startMs >= fromMs && startMs <= toMs,
    )
    .sort((a, b) => orderOf(a) - orderOf(b))
    .map(({ uid, title, startMs, day }) => ({
      uid: oneLine(uid),
      title: oneLine(title) || 'An event',
      start: isoTime(startMs),
      ...(day && { day }),
    }));
  const distinct = [
    ...new Map(events.map((event) => [`${event.uid} ${event.start ?? event.day}`, event])).values(),
  ];
  if (distinct.length > MAX_EVENTS)
    problems.push(`Only the first ${MAX_EVENTS} of ${distinct.length} events are listed.`);
  return distinct.slice(0, MAX_EVENTS);
}

async function readMail(config: Config): Promise<Agenda['mail']> {
  const { settings, problems } = readSettings('email', CHECK_SCHEMAS.email, config);
  if (!settings) throw new Error(problems.join(' '));

  const { unknown } = await (await import('../../checks/email.ts')).readUnread(settings, undefined);
  return unknown
    .slice(-MAX_MAIL)
    .reverse()
    .map(({ fingerprint, from, subject }) => ({ id: fingerprint, from, subject }));
}
