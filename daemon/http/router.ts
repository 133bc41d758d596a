import type { IncomingMessage, ServerResponse } from 'node:http';
import { TrieRouter } from 'hono/router/trie-router';
import { getPath, getQueryParam, tryDecodeURIComponent } from 'hono/utils/url';
import { PulseError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import type { SupervisedModule } from '../modules/supervised.ts';
import { parseRequest } from '../validate.ts';
import { type Api, Reply, type Route, SCOPES } from './api.ts';
import { parseJson, readBody } from './body.ts';
import { createHostApi, findPage } from './host-routes.ts';
import { unavailable } from './refusal.ts';
import type { ServerParts } from './server.ts';

interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  url: URL;
  method: string;
}

type Handler = (exchange: Exchange, parameters: Record<string, string>) => Promise<unknown>;

/**
 * Routes requests to the host and to whichever modules are running at the time. Hono matches the paths, but its
 * adapter for Node loads only for a module with plain Hono routes: it brings `fetch` and HTTP/2 into memory.
 */
export class Router {
  private readonly parts: ServerParts;
  private readonly hostApi: Api;
  private revision: number | undefined;
  private running = new TrieRouter<Handler>();
  private stopped = new TrieRouter<Handler>();

  constructor(parts: ServerParts) {
    this.parts = parts;
    this.hostApi = createHostApi(parts);
  }

  /** Throws what the client should be refused with. */
  async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (this.revision !== this.parts.supervisor.revision) this.rebuild();

    const method = request.method === 'HEAD' ? 'GET' : (request.method ?? '');
    const exchange = { request, response, method, url: readUrl(request) };
    await (dispatch(this.running, exchange) ?? this.answerOther(exchange));
  }

  private async answerOther(exchange: Exchange): Promise<unknown> {
    const { request, response, url, method } = exchange;
    const refusal = dispatch(this.stopped, exchange);
    if (refusal) return refusal;

    const page =
      method === 'GET' && (await findPage(this.parts, { path: url.pathname, header: headersOf(request) }));
    if (page) return page.write(response);
    throw new PulseError('not_found', 'Not found: there is no such route. GET /openapi.json lists them all.');
  }

  private rebuild(): void {
    const { revision, modules } = this.parts.supervisor;
    this.revision = revision;
    this.running = new TrieRouter();
    this.stopped = new TrieRouter();

    for (const api of [this.hostApi, ...modules.flatMap(({ running }) => running?.api ?? [])]) {
      for (const route of api.routes) this.running.add(route.method, route.path, this.handlerOf(api, route));
    }
    this.addPlainRoutes(modules);
    for (const module of modules) {
      if (!module.running) this.addUnavailable(module);
    }
  }

  private handlerOf(api: Api, route: Route): Handler {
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

      return api.enter(async () => {
        const result = await route.handle(input);
        const reply = result instanceof Reply ? result : Reply.json(route.status ?? 200, result ?? {});
        return reply.write(response);
      });
    };
  }

  private addPlainRoutes(modules: SupervisedModule[]): void {
    const instances = modules.flatMap(({ running }) => (running?.router ? [running] : []));
    const load = async () => (await import('./plain-routes.ts')).servePlainRoutes(instances, this.parts);
    let serve: ReturnType<typeof load> | undefined;

    for (const { method, path } of instances.flatMap(({ router }) => router?.routes ?? [])) {
      this.running.add(method, path, async (exchange) => {
        serve ??= load();
        const isAnswered = await (await serve)(exchange.request, exchange.response);
        return isAnswered || this.answerOther(exchange);
      });
    }
  }

  private addUnavailable(module: SupervisedModule): void {
    const { entry, instance } = module;
    const routes = [
      ...(instance?.api.routes ?? []),
      ...(instance?.router?.routes ?? []),
      ...entry.paths.map((prefix) => ({ method: 'ALL', path: `${prefix}/*` })),
    ];

    for (const route of routes) {
      this.stopped.add(route.method, route.path, async ({ request }) => {
        this.parts.gate.admit(request, { scopes: SCOPES, ...route });
        throw unavailable(module);
      });
    }
  }
}

/** `undefined` when no route fits. */
function dispatch(routes: TrieRouter<Handler>, exchange: Exchange): Promise<unknown> | undefined {
  const [[match]] = routes.match(exchange.method, getPath({ url: exchange.url.pathname } as Request));
  return match?.[0](exchange, match[1] as Record<string, string>);
}

function readUrl({ url = '' }: IncomingMessage): URL {
  try {
    return new URL(url.startsWith('/') ? `http://pulse${url}` : url);
  } catch {
    throw new PulseError('invalid_request', 'This is not a valid address. Send a path that starts with "/".');
  }
}

function headersOf({ headers }: IncomingMessage): (name: string) => string | undefined {
  return (name) => headers[name.toLowerCase()]?.toString();
}
