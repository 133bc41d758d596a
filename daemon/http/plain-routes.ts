import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { Hono } from 'hono';
import { TrieRouter } from 'hono/router/trie-router';
import { messageOf } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { ModuleInstance } from '../modules/instance.ts';
import { isMiddleware } from './api.ts';
import { parseJson, readBody } from './body.ts';
import type { AppEnv, ServerParts } from './parts.ts';
import { refusalOf } from './refusal.ts';

interface Visit {
  Bindings: AppEnv['Bindings'] & { bytes: Buffer; passOver(): void };
}

/** Mounts what a module put on `context.router`. It stays an app of its own, so that its middleware wraps no other route. */
export function addPlainRoutes(
  app: Hono<AppEnv>,
  { gate, log }: ServerParts,
  { router, lifetime }: ModuleInstance,
): void {
  if (!router) return;

  const own = new Hono<Visit>({ router: new TrieRouter() });
  own.use(async ({ req, env }, next) => {
    // So that a bad body is the client's 400, as on every other route.
    req.json = async <Body>() => parseJson(env.bytes) as Body;
    // Hono gives `onError` nothing but an `Error`.
    await next().catch((thrown) => Promise.reject(new Error(messageOf(thrown))));
  });
  own.route('/', router);
  own.notFound(({ env }) => {
    env.passOver();
    return new Response(null, { status: 404 });
  });
  // An `HTTPException` may come from another copy of Hono.
  own.onError((error) => ('getResponse' in error ? error.getResponse() : refusalOf(error, log)));

  for (const route of router.routes) {
    app.on(route.method, route.path, async (c, next) => {
      const passedOver = c.get('passedOver') ?? new Set();
      // Middleware on `*` also fits the dashboard's files, which must stay within reach without a token.
      const isForOthers = isMiddleware(route) && !gate.admit(c.env.incoming, { open: 'anyone' }).isOwner;
      // `Request` cannot carry a TRACE.
      if (isForOthers || passedOver.has(own) || c.req.method === 'TRACE') return next();

      gate.admit(c.env.incoming, {});
      const { url, method, headers, signal } = c.req.raw;
      const bytes = c.get('bytes') ?? (await readBody(c.req.raw, LIMITS.requestBytes));
      c.set('bytes', bytes);
      c.set('passedOver', passedOver);

      const request = new Request(url, {
        method,
        headers,
        signal,
        body: bytes.length > 0 ? new Uint8Array(bytes) : null,
      });
      const passOver = () => void passedOver.add(own);
      const response = await lifetime.enter(() => own.fetch(request, { ...c.env, bytes, passOver }));
      // Hono's adapter lets a handler write to Node's response itself.
      if (c.env.outgoing?.headersSent) return RESPONSE_ALREADY_SENT;
      return passedOver.has(own) ? next() : response;
    });
  }
}
