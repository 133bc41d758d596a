import { type ClientRequest, type IncomingMessage, request as requestHttp } from 'node:http';
import { request as requestHttps } from 'node:https';
import { Readable } from 'node:stream';
import { MINUTE_MS, SECOND_MS } from '../../../daemon/clock.ts';
import { codeOf } from '../../../daemon/errors.ts';
import { BODILESS_STATUSES } from '../../../daemon/http/replies.ts';

const CONNECT_MS = 10 * SECOND_MS;

/** OpenAI's SDK has no limit of its own on silence within an answer. */
const STALL_MS = 5 * MINUTE_MS;

/** A kept connection that is reset this soon was closed before the request reached the server. */
const STALE_WITHIN_MS = SECOND_MS;

/**
 * The `fetch` of the models' SDKs, on node:http, which tells a request that never left from one that may be billed.
 * It follows no redirect, which would carry the key to another host.
 */
export async function fetchModel(url: string | URL | Request, init: RequestInit = {}): Promise<Response> {
  const message = await exchange(String(url), init);
  message.setTimeout(STALL_MS, () =>
    message.destroy(new Error(`nothing came for ${STALL_MS / SECOND_MS} s`)),
  );
  return toResponse(message);
}

/** With `agent` false it takes a new connection. */
async function exchange(address: string, init: RequestInit, agent?: false): Promise<IncomingMessage> {
  const { method, signal, body } = init;
  signal?.throwIfAborted();

  const send = address.startsWith('https:') ? requestHttps : requestHttp;
  // With no such header, a proxy would be free to compress the answer.
  const headers = { ...Object.fromEntries(init.headers as Headers), 'accept-encoding': 'identity' };
  const request = send(address, { method, headers, agent });
  // The SDK makes a signal for each request, so the listener goes when that does.
  signal?.addEventListener('abort', () => request.destroy(signal.reason));
  if (!request.reusedSocket) limitConnecting(request);

  const sentAtMs = performance.now();
  try {
    return await new Promise((resolve, reject) =>
      request.on('response', resolve).on('error', reject).end(body),
    );
  } catch (error) {
    const wasReset = request.reusedSocket && ['ECONNRESET', 'EPIPE'].includes(codeOf(error) ?? '');
    if (wasReset && performance.now() - sentAtMs < STALE_WITHIN_MS) return exchange(address, init, false);
    throw error;
  }
}

/** A server that is never reached has done no work, which a later timeout could not tell. */
function limitConnecting(request: ClientRequest): void {
  const error = (): Error =>
    Object.assign(new Error(`no connection within ${CONNECT_MS / SECOND_MS} s`), { code: 'CONNECT_TIMEOUT' });
  const timer = setTimeout(() => request.destroy(error()), CONNECT_MS);
  const connected = request.protocol === 'https:' ? 'secureConnect' : 'connect';
  request.once('socket', (socket) => socket.once(connected, () => clearTimeout(timer)));
  request.once('close', () => clearTimeout(timer));
}

function toResponse(message: IncomingMessage): Response {
  const { statusCode: status = 0 } = message;
  const init = { status, headers: message.headers as Record<string, string> };
  try {
    if (!BODILESS_STATUSES.includes(status))
      return new Response(Readable.toWeb(message) as ReadableStream, init);

    message.resume();
    return new Response(null, init);
  } catch (error) {
    message.destroy();
    throw error;
  }
}
