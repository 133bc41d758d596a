import type { RouterRoute } from 'hono/types';
import * as z from 'zod/mini';
import { requireFields, requireSchemas } from '../modules/registration.ts';
import type { Schema } from '../validate.ts';
import type { Handled, ResponseSpec } from './operations.ts';

export const SCOPES = ['read', 'notify', 'agent'] as const;
export type Scope = (typeof SCOPES)[number];

export interface Caller {
  /** `owner`, `local`, `public` or `token:NAME`. */
  name: string;
  isOwner: boolean;
  scopes: readonly Scope[];
}

export function mayRead(caller: Caller): boolean {
  return caller.isOwner || caller.scopes.includes('read');
}

export interface Access {
  /** A token with any of these may call. Without them, only the owner may. */
  scopes?: readonly Scope[];
  /** `loopback`: no token is needed from a direct loopback peer. `anyone`: none is ever needed. */
  open?: 'loopback' | 'anyone';
}

/** The connection that a request came over. */
export interface Client {
  /** Aborts when the client leaves before the answer is complete. */
  readonly signal: AbortSignal;
  /** The port that it connected to. */
  port: number | undefined;
  hangUp(): void;
}

export interface RouteRequest<Query, Body> {
  caller: Caller;
  query: Query;
  body: Body;
  /** The body as it was sent, for checking a signature. */
  bytes: Buffer;
  param(name: string): string;
  header(name: string): string | undefined;
  client: Client;
}

export interface Route<Query = unknown, Body = unknown, Id extends string = string> extends Access {
  /** The operation's id in the OpenAPI document, such as `listJobs`. */
  id?: Id;
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
  /** In Hono's syntax. */
  path: string;
  summary: string;
  query?: Schema<Query>;
  body?: Schema<Body>;
  maxBodyBytes?: number;
  /** What it sends, for the OpenAPI document. A built-in module says this in its responses.ts, which loads later. */
  response?: ResponseSpec;
  /** Of a plain value that `handle` returns. Default 200. */
  status?: number;
  /** For the OpenAPI document: the statuses of a `Response` that `handle` may return instead. */
  otherStatuses?: readonly number[];
  /** Returns a value to send as JSON, or a `Response`. Throws a `PulseError` to refuse. */
  handle(request: RouteRequest<Query, Body>): Handled<Id>;
}

/** What a WebSocket client can ask for, by the `type` of its message. */
export interface Command<Input = unknown> extends Access {
  type: string;
  input: Schema<Input>;
  handle(input: Input, caller: Caller): unknown;
}

export interface PageRequest {
  /** As it was sent: not yet decoded. */
  path: string;
  header(name: string): string | undefined;
}

/** A browser that opens an address asks for HTML; a script does not. */
export function asksForHtml(accept: string | undefined): boolean {
  return accept?.includes('text/html') ?? false;
}

/** What `use` puts on a Hono router, as opposed to `all`: it takes `next`. */
export function isMiddleware({ method, handler }: RouterRoute): boolean {
  return method === 'ALL' && handler.length > 1;
}

/** The routes and commands of one module, or of the host. */
export class Api {
  readonly routes: Route[] = [];
  readonly commands: Command[] = [];
  /** Answers a GET that no route takes, for anyone. `undefined` leaves it to be refused. */
  pages: ((request: PageRequest) => Promise<Response | undefined>) | undefined;
  /** Runs a handler as the module that owns it. */
  readonly enter: <Result>(handler: () => Result) => Result;

  constructor(enter: Api['enter'] = (handler) => handler()) {
    this.enter = enter;
  }

  route<Query, Body, Id extends string>(route: Route<Query, Body, Id>): void {
    requireFields('route', route, {
      method: 'string',
      path: 'string',
      handle: 'function',
      scopes: 'object?',
    });
    requireSchemas(`the route ${route.path}`, {
      query: route.query,
      body: route.body,
      response: typeof route.response === 'string' ? undefined : (route.response ?? undefined),
    });
    this.routes.push(route);
  }

  command<Input>(command: Command<Input>): void {
    requireFields('WebSocket command', command, {
      type: 'string',
      input: 'object',
      handle: 'function',
      scopes: 'object?',
    });
    requireSchemas(`the command ${command.type}`, { input: command.input });
    this.commands.push(command);
  }
}

/** A whole number in a query string. */
export function queryInteger(minimum: number, maximum = Number.MAX_SAFE_INTEGER): z.ZodMiniNumber<unknown> {
  return z.coerce.number().check(z.multipleOf(1), z.gte(minimum), z.lte(maximum));
}

export const pageLimit = z._default(queryInteger(1, 1000), 100);

/** The query of a list that runs from the newest row back. */
export const newestFirstQuery = {
  limit: pageLimit,
  cursor: z._default(queryInteger(0), Number.MAX_SAFE_INTEGER),
};

/** Makes a page of rows that were fetched with one more than the limit. */
export function toPage<Row>(
  rows: Row[],
  limit: number,
  cursorOf: (row: Row) => string | number,
): { rows: Row[]; next_cursor: string | null } {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return { rows: rows.slice(0, limit), next_cursor: last === undefined ? null : String(cursorOf(last)) };
}
