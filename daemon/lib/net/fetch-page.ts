import { type IncomingHttpHeaders, type IncomingMessage, request as requestHttp } from 'node:http';
import { request as requestHttps } from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import { pipeline, type Readable } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { formatBytes, LIMITS } from '../../limits.ts';
import { VERSION } from '../../version.ts';
import { type Resolver, vettedAddresses } from './addresses.ts';

const MAX_REDIRECTS = 10;

interface Sending {
  method?: string;
  headers?: Record<string, string>;
  body?: Uint8Array | undefined;
}

export interface PageRequest {
  url: URL;
  allowPrivateHosts: string[];
  resolve: Resolver;
  /** Whether a redirect to this URL may be followed. */
  mayFollow(url: URL): boolean;
  signal: AbortSignal;
  /** Default: a plain GET. None of it follows a redirect to another origin. */
  sending?: Sending;
  /** The section of PULSE.toml that holds `allowPrivateHosts`. */
  section?: string;
}

export type Page =
  | { url: URL; status: number; contentType: string; headers: IncomingHttpHeaders; body: Buffer }
  | { url: URL; redirectsTo: URL };

/** Fetches a URL that came from outside. Each hop connects only to addresses that were just checked. */
export async function fetchPage({
  url: first,
  allowPrivateHosts,
  resolve,
  mayFollow,
  signal,
  sending = {},
  section,
}: PageRequest): Promise<Page> {
  let url = first;
  let addresses = await vettedAddresses(requireWebUrl(url), allowPrivateHosts, resolve, section);

  for (let hop = 0; hop <= MAX_REDIRECTS; hop++) {
    const response = await send(url, addresses, signal, sending);
    const { statusCode: status = 0, headers } = response;
    if (status < 300 || status > 399 || !headers.location) {
      return {
        url,
        status,
        contentType: headers['content-type'] ?? '',
        headers,
        body: await readBounded(response),
      };
    }

    response.destroy();
    const next = requireWebUrl(new URL(headers.location, url));
    addresses = await vettedAddresses(next, allowPrivateHosts, resolve, section);
    if (next.hostname !== url.hostname && !mayFollow(next)) return { url, redirectsTo: next };
    if (next.origin !== url.origin) sending = {};
    else if (status < 307) sending = { headers: sending.headers };
    url = next;
  }
  throw new Error(`It redirects more than ${MAX_REDIRECTS} times.`);
}

function requireWebUrl(url: URL): URL {
  if (url.protocol !== 'http:' && url.protocol !== 'https:')
    throw new Error('Only http and https URLs can be fetched.');
  if (url.username || url.password) throw new Error('A URL with a user name or password cannot be fetched.');
  return url;
}

function send(
  url: URL,
  addresses: string[],
  signal: AbortSignal,
  sending: Sending,
): Promise<IncomingMessage> {
  const found = addresses.map((address) => ({ address, family: isIP(address) }));
  const lookup: LookupFunction = (_, { all }, done) =>
    all ? done(null, found) : done(null, addresses[0] ?? '', found[0]?.family);
  const headers = {
    accept: 'text/markdown, text/html, text/*;q=0.9, */*;q=0.5',
    'accept-encoding': 'gzip, br',
    'user-agent': `Pulse/${VERSION}`,
    ...sending.headers,
  };

  return new Promise((resolve, reject) => {
    (url.protocol === 'https:' ? requestHttps : requestHttp)(
      url,
      { agent: false, method: sending.method, headers, lookup, signal },
      resolve,
    )
      .on('error', reject)
      .end(sending.body);
  });
}

async function readBounded(response: IncomingMessage): Promise<Buffer> {
  const encoding = response.headers['content-encoding'] ?? '';
  const inflate =
    (encoding === 'br' && createBrotliDecompress) || (/gzip|deflate/.test(encoding) && createUnzip);
  const body: Readable = inflate ? pipeline(response, inflate(), () => {}) : response;

  const chunks: Buffer[] = [];
  let sizeBytes = 0;
  for await (const chunk of body) {
    sizeBytes += chunk.length;
    if (sizeBytes > LIMITS.fetchedBytes)
      throw new Error(`The page is over the ${formatBytes(LIMITS.fetchedBytes)} limit.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
