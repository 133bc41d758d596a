import { Buffer } from 'node:buffer';
import { DAY_MS } from '../../../daemon/clock.ts';
import { decodePage } from '../../../daemon/lib/net/page-text.ts';
import { type Capabilities, type Fields, failure, toFailure } from './action.ts';
import { type Hide, hiderOf, isPrivate, requestOf } from './credentials.ts';
import { type Entry, feedEntries, jsonEntries, readerEntries } from './entries.ts';
import { FAILURES_TO_TRIP, type FeedState } from './feed-state.ts';
import type { Flow } from './flow-format.ts';

/** A fallback is another party, which must not learn of a feed at home. */
const LOCAL_HOST = /^[^.]+$|^[\d.]+$|^\[|\.(local|lan|internal|localhost|home\.arpa)$/;

export interface Poll {
  flow: Flow;
  /** As the flow has it, with any `${NAME}`. */
  address: string;
  state: FeedState;
  fallbacks: { reader_url?: string | undefined; proxy_url?: string | undefined };
  env: Fields;
  fetch: Capabilities['fetch'];
  nowMs: number;
  isManual: boolean;
}

export interface Polled {
  state: FeedState;
  /** Oldest first. */
  entries: Entry[];
  /** What a first run leaves out. */
  skipped: Entry[];
}

/** Reads one feed or API. A failure is in the new state. A tripped feed is tried once a day, or by hand. */
export async function pollSource(poll: Poll): Promise<Polled> {
  const { flow, state, nowMs } = poll;
  const nothing = { entries: [], skipped: [] };
  const isTripped = state.failures >= FAILURES_TO_TRIP && !state.is_transient;
  if (isTripped && Math.abs(nowMs - state.checked_at) < DAY_MS && !poll.isManual)
    return { ...nothing, state };

  const problems: string[] = [];
  let is_transient: boolean | undefined;
  const hide = hiderOf(poll.address, flow.source.headers, poll.env);
  for (const [name, read] of routesOf(poll, hide)) {
    try {
      const { entries, validators } = await read();
      const problem = problems.length > 0 ? `${problems.join(' ')} ${name}: used instead.` : null;
      const healthy = {
        ...state,
        ...validators,
        failures: 0,
        is_transient: undefined,
        problem,
        checked_at: nowMs,
      };
      if (!entries) return { ...nothing, state: healthy };

      const dateOf = ({ item }: Entry): number => Date.parse(String(item.published)) || 0;
      const newestFirst = entries.toSorted((a, b) => dateOf(b) - dateOf(a));
      const taken = state.fetched_at === null ? flow.firstRunItems : entries.length;
      return {
        state: { ...healthy, fetched_at: nowMs },
        entries: newestFirst.slice(0, taken).reverse(),
        skipped: newestFirst.slice(taken),
      };
    } catch (error) {
      is_transient ??= toFailure(error).kind === 'transient';
      problems.push(`${name}: ${hide(toFailure(error).error).slice(0, 300)}`);
    }
  }
  return {
    ...nothing,
    state: {
      ...state,
      failures: state.failures + 1,
      is_transient,
      problem: problems.join(' '),
      checked_at: nowMs,
    },
  };
}

type Route = [
  string,
  () => Promise<{ entries?: Entry[]; validators?: Pick<FeedState, 'etag' | 'modified'> }>,
];

function routesOf({ flow: { source }, address, state, fallbacks, env, fetch }: Poll, hide: Hide): Route[] {
  const parse = (text: string, location = address): Promise<Entry[]> =>
    source.type === 'api'
      ? jsonEntries(text, source, address, hide)
      : feedEntries(text, address, location, hide);
  const through = async (url: string, token: unknown): Promise<string> =>
    textOf(await fetch(url, { headers: token ? { authorization: `Bearer ${token}` } : {} }));

  const direct: Route[1] = async () => {
    const request = requestOf(address, source.headers, env);
    const headers = {
      accept: 'application/rss+xml, application/atom+xml, application/json, */*;q=0.8',
      ...(state.etag && { 'if-none-match': state.etag }),
      ...(state.modified && { 'if-modified-since': state.modified }),
      ...request.headers,
    };
    const response = await fetch(request.url.href, { headers });
    if (response.status === 304) return {};
    const validators = {
      etag: response.headers.get('etag'),
      modified: response.headers.get('last-modified'),
    };
    return { entries: await parse(await textOf(response), response.url || request.url.href), validators };
  };

  const host = URL.canParse(address) ? new URL(address).hostname : '';
  const routes: Route[] = [[host || 'The source', direct]];
  if (isPrivate(address) || Object.keys(source.headers).length > 0) return routes;

  const { reader_url, proxy_url } = fallbacks;
  const mayTell = (service: string): boolean =>
    !LOCAL_HOST.test(host) || LOCAL_HOST.test(new URL(service).hostname);
  if (reader_url && source.type !== 'api' && mayTell(reader_url))
    routes.push([
      'Reader',
      async () => ({
        entries: await readerEntries(await through(`${reader_url}/${address}`, env.ARBOL_READER_TOKEN)),
      }),
    ]);
  if (proxy_url && mayTell(proxy_url))
    routes.push([
      'Proxy',
      async () => ({
        entries: await parse(
          await through(`${proxy_url}?url=${encodeURIComponent(address)}`, env.ARBOL_PROXY_TOKEN),
        ),
      }),
    ]);
  return routes;
}

async function textOf(response: Response): Promise<string> {
  const body = Buffer.from(await response.arrayBuffer());
  if (!response.ok)
    throw failure(response.status === 429 ? 'transient' : 'error', `It answered ${response.status}.`);
  return decodePage(body, response.headers.get('content-type') ?? '');
}
