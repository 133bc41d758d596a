import type { IncomingMessage, ServerResponse } from 'node:http';
import { getRequestListener, type HttpBindings } from '@hono/node-server';
import { RESPONSE_ALREADY_SENT } from '@hono/node-server/utils/response';
import { Hono } from 'hono';
import { TrieRouter } from 'hono/router/trie-router';
import { LIMITS } from '../limits.ts';
import type { ModuleInstance } from '../modules/instance.ts';
import { readBody } from './body.ts';
import { refuse } from './refusal.ts';
import type { ServerParts } from './server.ts';

/** Serves what modules put on `context.router`. Resolves to false when only middleware took the request. */
export function servePlainRoutes(
  instances: ModuleInstance[],
  { gate, log }: ServerParts,
): (request: IncomingMessage, response: ServerResponse) => Promise<boolean> {
  const app = new Hono<{ Bindings: HttpBindings }>({ router: new TrieRouter() });
  for (const { router, lifetime } of instances) {
    for (const { method, path, handler } of router?.routes ?? []) {
      app.on(method, path, (context, next) => lifetime.enter(() => handler(context, next)));
    }
  }

  const passedOver = new WeakSet<IncomingMessage>();
  app.notFound(({ env }) => {
    passedOver.add(env.incoming);
    return RESPONSE_ALREADY_SENT;
  });
  app.onError((error, { env }) => {
    refuse(env.outgoing, error, log);
    return RESPONSE_ALREADY_SENT;
  });

  const listener = getRequestListener(app.fetch);
  return async (request, response) => {
    gate.admit(request, {});
    // The adapter takes a body that was already read from `rawBody`.
    await listener(
      Object.assign(request, { rawBody: await readBody(request, LIMITS.requestBytes) }),
      response,
    );
    return !passedOver.has(request);
  };
}
