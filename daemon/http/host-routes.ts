import * as z from 'zod/mini';
import { SECOND_MS } from '../clock.ts';
import { PulseError } from '../errors.ts';
import { HEALTH_ROUTES } from '../health.ts';
import { Api, asksForHtml, type PageRequest, SCOPES } from './api.ts';
import { SESSION_MS } from './credentials.ts';
import { feedEvents, feedQuery } from './event-feed.ts';
import { cookieName } from './gate.ts';
import type { ServerParts } from './parts.ts';
import { EventStream } from './sse.ts';

const tokenRequest = z.strictObject({
  name: z
    .string()
    .check(z.regex(/^\w[\w.-]{0,63}$/, 'Use up to 64 letters, digits, dots, dashes and underscores')),
  scopes: z.array(z.enum(SCOPES)).check(z.minLength(1)),
});

/** The routes that belong to no module. */
export function createHostApi(parts: ServerParts): Api {
  const api = new Api();

  for (const { id, path } of HEALTH_ROUTES) {
    api.route({
      id,
      method: 'GET',
      path,
      summary: 'The health of the daemon and of each module',
      open: 'loopback',
      scopes: SCOPES,
      // To a browser, /health is also the page of the Health folder.
      handle: async ({ header }) =>
        (path === '/health' && asksForHtml(header('accept')) && (await findPage(parts, { path, header }))) ||
        parts.health(),
    });
  }

  api.route({
    id: 'getOpenApi',
    method: 'GET',
    path: '/openapi.json',
    summary: 'This document',
    scopes: SCOPES,
    async handle() {
      const { describeApi } = await import('./openapi.ts');
      const files = await Promise.all([
        import('./responses.ts'),
        ...parts.supervisor.modules.flatMap(({ entry }) => entry.responses?.() ?? []),
      ]);
      const instances = parts.supervisor.modules.flatMap(({ instance }) => instance ?? []);
      return describeApi(
        [...api.routes, ...instances.flatMap((instance) => instance.api.routes)],
        instances.flatMap(({ router }) => router?.routes ?? []),
        files,
      );
    },
  });

  api.route({
    id: 'requestRestart',
    method: 'POST',
    path: '/api/restart',
    summary: 'Restart Pulse once it is idle, or after five minutes',
    status: 202,
    handle() {
      parts.restarts.request();
      return { requested: true };
    },
  });

  addEventRoutes(api, parts);
  addTokenRoutes(api, parts);
  addBrowserRoutes(api, parts);
  return api;
}

export async function findPage(
  { supervisor }: ServerParts,
  request: PageRequest,
): Promise<Response | undefined> {
  for (const { running } of supervisor.modules) {
    const page = await running?.api.enter(() => running.api.pages?.(request));
    if (page) return page;
  }
  return undefined;
}

function addEventRoutes(api: Api, { events, credentials }: ServerParts): void {
  api.route({
    id: 'streamEvents',
    method: 'GET',
    path: '/api/events',
    summary: 'Events as a server-sent stream, with replay',
    scopes: ['read', 'agent'],
    query: feedQuery,
    handle({ caller, query, header, client }) {
      // A browser that reconnects keeps its old address, and says in this header how far it got.
      const resumeAt = /^\d{1,15}$/.exec(header('last-event-id') ?? '')?.[0];
      const since = resumeAt === undefined ? query.since : Number(resumeAt);

      const stream = new EventStream(client);
      stream.onClose(feedEvents(events, stream, caller, { ...query, since }));
      stream.onClose(credentials.trackConnection(caller, stream.disconnect));
      return stream.reply;
    },
  });

  api.route({
    id: 'openWebSocket',
    method: 'GET',
    path: '/ws',
    summary: 'Events and commands over a WebSocket',
    scopes: SCOPES,
    query: feedQuery,
    handle() {
      throw new PulseError('upgrade_required', 'Connect to /ws with a WebSocket client, or use /api/events.');
    },
  });
}

function addTokenRoutes(api: Api, { credentials }: ServerParts): void {
  api.route({
    id: 'listTokens',
    method: 'GET',
    path: '/api/tokens',
    summary: "List the bots' tokens",
    handle: () => ({ tokens: credentials.listTokens() }),
  });
  api.route({
    id: 'createToken',
    method: 'POST',
    path: '/api/tokens',
    summary: 'Create a scoped token, which is shown only this once',
    body: tokenRequest,
    status: 201,
    handle: ({ body }) => credentials.createToken(body.name, [...new Set(body.scopes)]),
  });
  api.route({
    id: 'revokeToken',
    method: 'DELETE',
    path: '/api/tokens/:name',
    summary: 'Revoke a token and end its connections',
    handle({ param }) {
      credentials.revokeToken(param('name'));
      return { revoked: true };
    },
  });
}

function addBrowserRoutes(api: Api, { credentials }: ServerParts): void {
  api.route({
    id: 'createSignInLink',
    method: 'POST',
    path: '/api/sessions',
    summary: 'Make a one-time link that signs a browser in',
    status: 201,
    handle: () => ({ path: `/sign-in/${credentials.createLinkCode()}` }),
  });
  api.route({
    id: 'endSessions',
    method: 'DELETE',
    path: '/api/sessions',
    summary: 'Sign every browser out',
    handle: () => ({ ended: credentials.endBrowserSessions() }),
  });
  api.route({
    id: 'signIn',
    method: 'GET',
    path: '/sign-in/:code',
    summary: 'Trade a one-time link for a cookie',
    open: 'anyone',
    otherStatuses: [303],
    handle({ param, header, client }) {
      let session: string;
      try {
        session = credentials.redeemLinkCode(param('code'));
      } catch (error) {
        if (!(error instanceof PulseError && error.code === 'unauthorized' && asksForHtml(header('accept'))))
          throw error;
        // The dashboard explains it, or opens if this browser is signed in anyway.
        return new Response(null, { status: 303, headers: { location: '/?link=expired' } });
      }
      const attributes = `Path=/; Max-Age=${SESSION_MS / SECOND_MS}; HttpOnly; SameSite=Strict`;
      const cookie = `${cookieName(client.port)}=${session}; ${attributes}`;
      return new Response(null, {
        status: 303,
        headers: { location: '/', 'set-cookie': cookie, 'cache-control': 'no-store' },
      });
    },
  });
}
