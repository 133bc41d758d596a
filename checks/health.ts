import { isIP } from 'node:net';
import { connect } from 'node:tls';
import { DAY_MS, MINUTE_MS } from '../daemon/clock.ts';
import { messageOf } from '../daemon/errors.ts';
import { isLoopback } from '../daemon/lib/net/is-loopback.ts';
import { requestOutside } from '../daemon/lib/net/outside-request.ts';
import { plural } from '../daemon/text.ts';
import { isWebAddress } from '../daemon/validate.ts';
import type { CheckSettings } from '../modules/checks/offline.ts';
import { type Check, type CheckContext, cannotCheck, oneLine, partial } from './check.ts';
import { isOnline } from './online.ts';

/** A certificate is reported a second time when it has this long left. */
const LAST_WARNING_DAYS = 3;

/** This machine has no route at all. */
const NO_NETWORK = /ENETUNREACH|ENETDOWN/;
/** Either the site or this machine has left the network. */
const NO_CONTACT = /ENOTFOUND|EAI_|EHOSTUNREACH|EHOSTDOWN|EADDRNOTAVAIL|ETIMEDOUT|Timeout|no answer within/;

interface SiteState {
  downSinceMs?: number | undefined;
  /** The expiry and the stage that were last reported. */
  certificate?: string | undefined;
}

interface Visit {
  url: string;
  failure: string | undefined;
}

type HealthState = Record<string, SiteState>;
type Context = CheckContext<CheckSettings<'health'>, HealthState>;

export const checkHealth: Check<CheckSettings<'health'>, HealthState> = async (context) => {
  const { settings, state: before = {}, clock } = context;
  const sites = settings.sites.map(toSite);
  if (sites.length === 0)
    throw cannotCheck('There is no site to check. Set sites under [checks.health] in PULSE.toml.');

  const visits = await Promise.all(
    sites.map(async (site) => {
      const [failure, expiresMs] = await Promise.all([
        whyDown(context, site.url),
        certificateExpiry(context, site.url),
      ]);
      return { ...site, failure, expiresMs };
    }),
  );
  const unknown = await hiddenByOutage(context, visits);
  const outages = unknown.slice(0, 1).map(({ failure }) => `This machine seems to be offline: ${failure}`);
  if (outages[0] && unknown.length === visits.length) throw cannotCheck(outages[0], { isTransient: true });

  const nowMs = clock.now();
  const lines: string[] = [];
  const state: HealthState = {};
  for (const { url } of unknown) state[url] = before[url] ?? {};
  for (const { name, url, failure, expiresMs } of visits) {
    if (state[url]) continue;
    let { downSinceMs, certificate } = before[url] ?? {};

    if (failure && downSinceMs === undefined) {
      lines.push(`${name} is down: ${oneLine(failure)}.`);
      downSinceMs = nowMs;
    } else if (!failure && downSinceMs !== undefined) {
      lines.push(
        `${name} is back up after ${plural(Math.max(1, Math.round((nowMs - downSinceMs) / MINUTE_MS)), 'minute')}.`,
      );
      downSinceMs = undefined;
    }

    const daysLeft = ((expiresMs ?? Infinity) - nowMs) / DAY_MS;
    const stage = `${expiresMs} ${daysLeft <= LAST_WARNING_DAYS ? 'last' : 'first'}`;
    if (daysLeft > 0 && daysLeft <= settings.certificate_days && stage !== certificate) {
      const when = daysLeft < 1 ? 'within a day' : `in ${plural(Math.round(daysLeft), 'day')}`;
      lines.push(`The certificate of ${name} expires ${when}.`);
      certificate = stage;
    }
    state[url] = { downSinceMs, certificate };
  }
  return { lines, state, ...(outages.length > 0 && partial(outages, true, outages)) };
};

/** The sites of which nothing is known, because it is this machine that is offline. It may correct a `failure`. */
async function hiddenByOutage(context: Context, visits: Visit[]): Promise<Visit[]> {
  const remote = visits.filter(({ url }) => !isLoopback(new URL(url).hostname));
  const silent = remote.filter(({ failure = '' }) => NO_NETWORK.test(failure) || NO_CONTACT.test(failure));
  if (silent.length === 0) return [];
  if (silent.length === remote.length && silent.every(({ failure = '' }) => NO_NETWORK.test(failure)))
    return silent;

  if (!(await isOnline(context.clock, context.settings.known_host))) return silent;

  // The network may have come back only just now, as it does after sleep.
  const unresolved = silent.filter(({ failure = '' }) => /ENOTFOUND|EAI_/.test(failure));
  await Promise.all(
    unresolved.map(async (visit) => {
      visit.failure = await whyDown(context, visit.url);
    }),
  );
  return [];
}

function toSite(site: CheckSettings<'health'>['sites'][number]): { name: string; url: string } {
  const { name, url: written } = typeof site === 'string' ? { name: undefined, url: site } : site;
  const url = written.includes('://') ? written.trim() : `https://${written.trim()}`;
  if (!isWebAddress(url))
    throw cannotCheck(
      'Each of sites under [checks.health] must be an http or https address with no password in it.',
    );

  // A query can hold a secret, so it stays out of reports.
  const { host, pathname } = new URL(url);
  return { name: name ?? host + pathname.replace(/\/$/, ''), url };
}

/** Many servers refuse HEAD or answer it wrongly, so only a failed GET counts. */
async function whyDown({ clock, settings, signal }: Context, url: string): Promise<string | undefined> {
  const visit = (method: string): Promise<string | undefined> =>
    requestOutside(clock, {
      url,
      method,
      timeoutMs: settings.timeout_ms,
      signal,
      followRedirects: true,
      skipBody: true,
    }).then(
      ({ status }) => (status < 400 ? undefined : `HTTP ${status}`),
      (error) => messageOf(error).replace(/^\S+ could not be reached: /, ''),
    );
  return (await visit('HEAD')) && visit('GET');
}

/** Undefined without TLS, and for a certificate that is not trusted: the visit itself reports that. */
function certificateExpiry({ clock, settings }: Context, url: string): Promise<number | undefined> {
  const { protocol, hostname, port } = new URL(url);
  if (protocol !== 'https:' || settings.certificate_days === 0) return Promise.resolve(undefined);

  return new Promise((resolve) => {
    const host = hostname.replace(/^\[|\]$/g, '');
    const socket = connect({ host, port: Number(port || 443), servername: isIP(host) ? undefined : host });
    const finish = (expiresMs?: number): void => {
      cancelDeadline();
      socket.destroy();
      resolve(expiresMs);
    };
    const cancelDeadline = clock.after(settings.timeout_ms, () => finish());
    socket.on('secureConnect', () => finish(Date.parse(socket.getPeerCertificate().valid_to)));
    socket.on('error', () => finish());
  });
}
