import { messageOf } from '../../../daemon/errors.ts';
import { systemResolver } from '../../../daemon/lib/net/addresses.ts';
import { fetchPage } from '../../../daemon/lib/net/fetch-page.ts';
import { isTransient } from '../../../daemon/transient.ts';
import { type Capabilities, failure } from '../core/action.ts';

const NO_BODY = [204, 205, 304];

/** `fetch` that reaches a private address only where its host is listed, after a redirect too. */
export function guardedFetch(allowPrivateHosts: string[], signal: AbortSignal): Capabilities['fetch'] {
  return async (target, init) => {
    const request = new Request(target, init);
    const url = new URL(request.url);
    const body = request.body ? new Uint8Array(await request.arrayBuffer()) : undefined;
    const page = await fetchPage({
      url,
      allowPrivateHosts,
      section: 'arbol',
      resolve: systemResolver,
      mayFollow: () => true,
      signal: init?.signal ? AbortSignal.any([signal, init.signal]) : signal,
      sending: { method: request.method, headers: Object.fromEntries(request.headers), body },
    }).catch((error) => {
      throw failure(
        isTransient(error) ? 'transient' : 'error',
        `${url.host} could not be fetched: ${messageOf(signal.aborted ? signal.reason : error)}`,
      );
    });
    if ('redirectsTo' in page) return Response.redirect(page.redirectsTo, 302);

    const headers = Object.entries(page.headers).map(([name, value]): [string, string] => [
      name,
      String(value),
    ]);
    const response = new Response(NO_BODY.includes(page.status) ? null : new Uint8Array(page.body), {
      status: page.status,
      headers,
    });
    return Object.defineProperty(response, 'url', { value: page.url.href });
  };
}
