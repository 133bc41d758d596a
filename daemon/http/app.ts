import { type Context, Hono } from 'hono';
import { TrieRouter } from 'hono/router/trie-router';
import { PulseError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { Lifetime } from '../modules/lifetime.ts';
import type { SupervisedModule } from '../modules/supervised.ts';
import { parseRequest } from '../validate.ts';
import { type Access, type Api, isMiddleware, type Route, SCOPES } from './api.ts';
import { parseJson, readBody } from './body.ts';
import { findPage } from './host-routes.ts';
import type { AppEnv, ServerParts } from './parts.ts';
import { addPlainRoutes } from './plain-routes.ts';
import { refusalOf, unavailable } from './refusal.ts';
import { jsonReply } from './replies.ts';

/** The Hono app for the host and the modules that are running now. Routes are tried in the order in which they are added. */
export function createApp(parts: ServerParts, hostApi: Api): Hono<AppEnv> {
  const { modules } = parts.supervisor;
  const instances = modules.flatMap(({ running }) => running ?? []);
  // This router compiles each path as it is added, so a bad one is charged to its own module and costs no other its routes.
  const app = new Hono<AppEnv>({ router: new TrieRouter() });
  const addApi = (api: Api, lifetime?: Lifetime): void => {
    for (const route of api.routes)
      app.on(route.method, route.path, (c) => answer(parts, c, route, api, lifetime));
  };

  addApi(hostApi);
  for (const { api, lifetime } of instances) lifetime.guard(() => addApi(api, lifetime));
  for (const instance of instances) instance.lifetime.guard(() => addPlainRoutes(app, parts, instance));
  for (const module of modules) if (module.shownStatus !== 'ok') addUnavailable(app, parts, module);

  app.onError((error) => refusalOf(error, parts.log));
  app.notFound(async ({ req }) => {
    const request = { path: new URL(req.url).pathname, header: (name: string) => req.header(name) };
    const page = ['GET', 'HEAD'].includes(req.method) && (await findPage(parts, request));
    if (page) return page;
    throw new PulseError('not_found', 'Not found: there is no such route. GET /openapi.json lists them all.');
  });
  return app;
}

async function answer(
  { gate, log }: ServerParts,
  { req, env }: Context<AppEnv>,
  route: Route,
  api: Api,
  lifetime: Lifetime | undefined,
): Promise<Response> {
  const caller = gate.admit(env.incoming, route);
  const bytes = await readBody(req.raw, route.maxBodyBytes ?? LIMITS.requestBytes);
  const input = {
    caller,
    query: route.query && parseRequest(route.query, req.query()),
    body: route.body && parseRequest(route.body, parseJson(bytes)),
    bytes,
    param: (name: string) => req.param(name) ?? '',
    header: (name: string) => req.header(name),
    client: {
      get signal() {
        return req.raw.signal;
      },
      port: env.incoming.socket.localPort,
      hangUp: () => env.outgoing?.destroy(),
    },
  };

  return api.enter(async () => {
    try {
      const work = route.handle(input);
      // The other methods may wait for a job or a turn.
      if (route.method === 'GET') lifetime?.watch(`GET ${route.path}`, work);
      const result = await work;
      const reply = result instanceof Response ? result : jsonReply(route.status ?? 200, result ?? {});
      // Hono drops the body of a HEAD, which would leave a stream open.
      if (req.method === 'HEAD') await reply.body?.cancel();
      return reply;
    } catch (error) {
      // Hono passes on nothing but an `Error`, and a module may throw anything.
      return refusalOf(error, log);
    }
  });
}

function addUnavailable(app: Hono<AppEnv>, { gate }: ServerParts, module: SupervisedModule): void {
  const { entry, instance } = module;
  const under = (prefix: string, open?: Access['open']) => ({ method: 'ALL', path: `${prefix}/*`, open });
  const routes = [
    ...(instance?.api.routes ?? []),
    ...(instance?.router?.routes.filter((route) => !isMiddleware(route)) ?? []),
    ...Object.entries(entry.openPaths ?? {}).map(([prefix, open]) => under(prefix, open)),
    ...entry.paths.map((prefix) => under(prefix)),
  ];

  for (const route of routes) {
    try {
      app.on(route.method, route.path, ({ env }) => {
        throw unavailable(module, gate.admit(env.incoming, { scopes: SCOPES, ...route }));
      });
    } catch {
      // This is the path that stopped the module, and health names it.
    }
  }
}
