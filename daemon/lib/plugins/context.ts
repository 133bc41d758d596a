import type * as z from 'zod/mini';
import type { Cancel, Clock } from '../../clock.ts';
import type { Channel, NewNotification } from './channel.ts';
import type { IncomingMessage, Surface } from './surface.ts';
import type { ModuleTool } from './tool.ts';

// The part of the daemon that a user's module may rely on. modules/sdk-check.ts holds the real one to it.

type SqlValue = string | number | bigint | Buffer | null;
type Scope = 'read' | 'notify' | 'agent';

/** The services that a module may list in `needs`. */
export interface SdkServices {
  agent: {
    registerTool(tool: ModuleTool): Cancel;
    /** Adds to the system prompt. The prompt is cached, so the text should seldom change. */
    registerPromptSection(section: { name: string; text(): string | Promise<string> }): Cancel;
  };
  notify: {
    /** Stores a message in the outbox, which sends it. It returns the notification's id. */
    send(notification: NewNotification): string;
    registerChannel(channel: Channel): Cancel;
  };
  chat: {
    register(surface: Surface): Cancel;
    /** Stores a message, to be answered once. False, and nothing is stored, if its sender may not speak. */
    receive(surfaceName: string, message: IncomingMessage): boolean;
  };
}

export interface SdkRoute<Query = unknown, Body = unknown> {
  /** The operation's id in the OpenAPI document. */
  id?: string;
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  /** In Hono's syntax, such as `/api/mine/:name`. */
  path: string;
  summary: string;
  /** A token with any of these may call. Without them, only the owner may. */
  scopes?: readonly Scope[];
  query?: z.ZodMiniType<Query>;
  body?: z.ZodMiniType<Body>;
  /** What it sends, for the OpenAPI document. */
  response?: z.ZodMiniType;
  /** Default: 200. */
  status?: number;
  /** Returns a value to send as JSON, or a `Response`. Throws a `PulseError` to refuse. */
  handle(request: {
    caller: { name: string; isOwner: boolean };
    query: Query;
    body: Body;
    param(name: string): string;
    header(name: string): string | undefined;
  }): unknown;
}

/** Whatever is registered here ends when the module stops. An error that escapes a callback restarts this module alone. */
export interface SdkContext<Settings = Record<string, unknown>> {
  /** Its `[[module]]` table. */
  readonly config: Settings;
  /** The real environment over `.env`. */
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly timezone: string;
  readonly paths: { home: string; user: string; workspace: string; state: string };
  readonly log: Record<'debug' | 'info' | 'warn' | 'error', (message: string) => void>;
  /** Its timers end with the module, unlike Node's own. */
  readonly clock: Clock;
  readonly signal: AbortSignal;
  /** For the module's own tables, which its `migrations` create. */
  readonly db: {
    get<Row>(sql: string, ...values: SqlValue[]): Row | undefined;
    all<Row>(sql: string, ...values: SqlValue[]): Row[];
    run(sql: string, ...values: SqlValue[]): { changes: number; id: number };
    transaction<Result>(work: () => Result): Result;
  };
  readonly events: {
    emit(type: string, data: Record<string, unknown>): void;
    /** The pattern is a type, a prefix such as `job.*`, or `*`. */
    on(
      pattern: string,
      listener: (event: { seq: number; at: string; type: string; data: Record<string, unknown> }) => unknown,
    ): Cancel;
  };
  readonly api: { route<Query, Body>(route: SdkRoute<Query, Body>): void };

  /** Starts work that nobody awaits. Mark a loop that never ends as `isLong`, or health takes it for hung. */
  background(work: () => Promise<unknown>, options?: { isLong: boolean }): void;
  /** Another module's service, or `undefined` while that module is not running. */
  use<Name extends keyof SdkServices>(name: Name): SdkServices[Name] | undefined;
  /** The same, for work that cannot do without it. It throws `module_unavailable`. */
  need<Name extends keyof SdkServices>(name: Name): SdkServices[Name];
  /** Calls back each time the service starts. Return what its `register` function returns. */
  whenAvailable<Name extends keyof SdkServices>(
    name: Name,
    plugIn: (service: SdkServices[Name]) => Cancel | undefined,
  ): void;
  /** Runs once the other modules have started. */
  onReady(callback: () => unknown): void;
  onStop(callback: () => unknown): void;
  /** Shown under the module's name in health. A `problem` makes Pulse `degraded`. */
  reportHealth(report: () => { problem?: string | undefined } & Record<string, unknown>): void;
}

export interface SdkModule<Settings = Record<string, unknown>> {
  name: string;
  needs?: readonly (keyof SdkServices)[];
  /** Parses its `[[module]]` table, which also holds `path` and `enabled`. */
  schema?: z.ZodMiniType<Settings>;
  /** SQL scripts that create its tables. Each runs once, so add to the list and never edit it. */
  migrations?: readonly string[];
  start(context: SdkContext<Settings>): unknown;
}
