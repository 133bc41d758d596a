import type { IncomingMessage, ServerResponse } from 'node:http';
import { TrieRouter } from 'hono/router/trie-router';
import { getPath, getQueryParam, tryDecodeURIComponent } from 'hono/utils/url';
import { PulseError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { ModuleInstance } from '../modules/instance.ts';
import type { Lifetime } from '../modules/lifetime.ts';
import type { SupervisedModule } from '../modules/supervised.ts';
import { parseRequest } from '../validate.ts';
import { type Access, type Api, isMiddleware, Reply, type Route, SCOPES } from './api.ts';
import { parseJson, readBody } from './body.ts';
import { createHostApi, findPage } from './host-routes.ts';
import { unavailable } from './refusal.ts';
import type { ServerParts } from './server.ts';

type Address = Pick<URL, 'href' | 'pathname'>;

interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  url: Address;
}

/** Resolves to false to leave the request to the next route that fits. */
type Handler = (exchange: Exchange, parameters: Record<string, string>) => Promise<boolean>;

/**
 * Routes requests to the host and to whichever modules are running at the time. Hono matches the paths, but its
 * adapter for Node loads only for a module with plain Hono routes: it brings `fetch` and HTTP/2 into memory.
 */
export class Router {
  private readonly parts: ServerParts;
  private readonly hostApi: Api;
  private revision: number | undefined;
  private routes = new TrieRouter<Handler>();

  constructor(parts: ServerParts) {
    this.parts = parts;
    this.hostApi = createHostApi(parts);
  }

  /** Throws what the client should be refused with. */
  async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (this.revision !== this.parts.supervisor.revision) this.rebuild();

    const method = request.method === 'HEAD' ? 'GET' : (request.method ?? '');
    const url = readUrl(request);
    const [matches] = this.routes.match(method, getPath({ url: url.pathname } as Request));
    for (const [handle, parameters] of matches) {
      if (await handle({ request, response, url }, parameters as Record<string, string>)) return;
    }

    const page =
      method === 'GET' && (await findPage(this.parts, { path: url.pathname, header: headersOf(request) }));
    if (!page)
      throw new PulseError(
        'not_found',
        'Not found: there is no such route. GET /openapi.json lists them all.',
      );
    await page.write(response);
  }

  /** Routes are tried in the order in which they are added. */
  private rebuild(): void {
    const { revision, modules } = this.parts.supervisor;
    this.revision = revision;
    this.routes = new TrieRouter();

    // A path that cannot be compiled is the fault of its module, and must not cost the others their routes.
    const instances = modules.flatMap(({ running }) => running ?? []);
    this.addApi(this.hostApi);
    for (const { api, lifetime } of instances) lifetime.guard(() => this.addApi(api, lifetime));
    for (const instance of instances) instance.lifetime.guard(() => this.addPlainRoutes(instance));
    for (const module of modules) {
      if (!module.running) this.addUnavailable(module);
    }
  }

  private addApi(api: Api, lifetime?: Lifetime): void {
    for (const route of api.routes)
      this.routes.add(route.method, route.path, this.handlerOf(api, route, lifetime));
  }

  private handlerOf(api: Api, route: Route, lifetime?: Lifetime): Handler {
    // The other methods may wait for a job or a turn.
    const watcher = route.method === 'GET' ? lifetime : undefined;
    return async ({ request, response, url }, parameters) => {
      const caller = this.parts.gate.admit(request, route);
      const bytes = await readBody(request, route.maxBodyBytes ?? LIMITS.requestBytes);
      const input = {
        caller,
        query: route.query && parseRequest(route.query, getQueryParam(url.href)),
        body: route.body && parseRequest(route.body, parseJson(bytes)),
        bytes,
        param: (name: string) => tryDecodeURIComponent(parameters[name] ?? ''),
        header: headersOf(request),
      };

      await api.enter(async () => {
        const answer = route.handle(input);
        if (answer instanceof Promise) watcher?.watch(`GET ${route.path}`, answer);
        const result = await answer;
        const reply = result instanceof Reply ? result : Reply.json(route.status ?? 200, result ?? {});
        return reply.write(response);
      });
      return true;
    };
  }

  private addPlainRoutes({ router, lifetime }: ModuleInstance): void {
    if (!router) return;

    const { gate, log } = this.parts;
    const load = async () => (await import('./plain-routes.ts')).servePlainRoutes(router, log);
    let loading: ReturnType<typeof load> | undefined;

    for (const route of router.routes) {
      this.routes.add(route.method, route.path, async ({ request, response }) => {
        // Middleware on `*` also fits the dashboard's files, which must stay within reach without a token.
        if (isMiddleware(route) && !gate.admit(request, { open: 'anyone' }).isOwner) return false;

        gate.admit(request, {});
        loading ??= load();
        const serve = await loading;
        return lifetime.enter(() => serve(request, response));
      });
    }
  }

  private addUnavailable(module: SupervisedModule): void {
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
        this.routes.add(route.method, route.path, async ({ request }) => {
          throw unavailable(module, this.parts.gate.admit(request, { scopes: SCOPES, ...route }));
        });
      } catch {
        // This is the path that stopped the module, and health names it.
      }
    }
  }
}

function readUrl({ url = '' }: IncomingMessage): Address {
  // Parsing would change nothing in such a path, and takes a tenth of a hook's time.
  if (/^\/[\w/-]*$/.test(url)) return { href: `http://pulse${url}`, pathname: url };

  try {
    return new URL(url.startsWith('/') ? `http://pulse${url}` : url);
  } catch {
    throw new PulseError('invalid_request', 'This is not a valid address. Send a path that starts with "/".');
  }
}

function headersOf({ headers }: IncomingMessage): (name: string) => string | undefined {
  return (name) => headers[name.toLowerCase()]?.toString();
}
