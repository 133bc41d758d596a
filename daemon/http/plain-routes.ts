import type { IncomingMessage, ServerResponse } from 'node:http';
import { getRequestListener, type HttpBindings } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { Hono } from 'hono';
import { TrieRouter } from 'hono/router/trie-router';
import { messageOf } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { Logger } from '../log.ts';
import { parseJson, readBody } from './body.ts';
import { refuse } from './refusal.ts';

/** The adapter takes a body that was already read from `rawBody`. */
type ReadRequest = IncomingMessage & { rawBody?: Buffer };

/** Serves what one module put on `context.router`. Resolves to false when only middleware took the request. */
export function servePlainRoutes(
  router: Hono,
  log: Logger,
): (request: ReadRequest, response: ServerResponse) => Promise<boolean> {
  const app = new Hono<{ Bindings: HttpBindings & { incoming: ReadRequest } }>({ router: new TrieRouter() });
  app.use(async ({ req, env }, next) => {
    // So that a bad body is the client's 400, as on every other route.
    req.json = async <Body>() => parseJson(env.incoming.rawBody ?? Buffer.alloc(0)) as Body;
    // Hono gives `onError` nothing but an `Error`.
    await next().catch((thrown) => Promise.reject(new Error(messageOf(thrown))));
  });
  app.route('/', router);

  const passedOver = new WeakSet<object>();
  app.notFound(({ env }) => {
    passedOver.add(env.incoming);
    return new Response(null, { status: 404 });
  });
  app.onError((error, { env }) => {
    // An `HTTPException`, from whichever copy of Hono the module imports.
    if ('getResponse' in error) return error.getResponse();

    refuse(env.outgoing, error, log);
    return new Response(null, { status: env.outgoing.statusCode });
  });

  // Decided out here, since middleware may change or replace any response on its way out.
  const listener = getRequestListener(
    async (request, env) => {
      const response = await app.fetch(request, env);
      return passedOver.has(env.incoming) || env.outgoing.headersSent ? RESPONSE_ALREADY_SENT : response;
    },
    { overrideGlobalObjects: false },
  );
  return async (request, response) => {
    if (passedOver.has(request)) return false;

    request.rawBody ??= await readBody(request, LIMITS.requestBytes);
    await listener(request, response);
    return !passedOver.has(request);
  };
}
