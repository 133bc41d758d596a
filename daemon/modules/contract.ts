import type { Command } from 'commander';
import type { Hono } from 'hono';
import type { ChildOptions, ChildResult } from '../children.ts';
import type { Cancel, Clock } from '../clock.ts';
import type { Config } from '../config/load.ts';
import type { DataOf, EmitOptions, EventMatching } from '../events.ts';
import type { Environment, Paths } from '../home.ts';
import type { Access, Api } from '../http/api.ts';
import type { ResponsesFile } from '../http/operations.ts';
import type { Health } from '../http/responses.ts';
import type { Logger } from '../log.ts';
import type { Secrets } from '../secrets.ts';
import type { KeptSince } from '../storage/retention-clock.ts';
import type { Store } from '../storage/store.ts';
import type { Schema } from '../validate.ts';

/** What each module's `start` returns, by module name. A module's index.ts adds its own line. */
// biome-ignore lint/suspicious/noEmptyInterface: filled by declaration merging
export interface Services {}

/** What the host must know of a module before, or without, loading its code. */
export interface ModuleEntry {
  name: string;
  /** Its top-level keys in PULSE.toml. The first is the table that holds `enabled`. */
  sections: readonly string[];
  /** The path prefixes that answer 503 while it is not running. */
  paths: readonly string[];
  /** Likewise, for routes that take no token: their callers must hear 503, and not 401. */
  openPaths?: Readonly<Record<string, Access['open']>>;
  enabledByDefault?: boolean;
  /** It is started even while switched off, to do a small part of its work. It then counts as `disabled` all the same. */
  runsWhenOff?: boolean;
  migrations?: readonly string[];
  /** For a user's module, whose config is its own `[[module]]` table. */
  ownConfig?(config: Config): unknown;
  /** The channels that it gives the outbox and that a job may name. */
  channels?: readonly string[];
  /** Adds its commands to `pulse`. They run in the command's process, whether or not the module is on. */
  commands?(): Promise<{ addCommands(program: Command): void }>;
  /** What its routes send. It is loaded only for the OpenAPI document. */
  responses?(): Promise<ResponsesFile>;
  load(): Promise<{ default: ModuleDefinition }>;
}

export interface ModuleList {
  entries: readonly ModuleEntry[];
  /** Sections of the original's config that are accepted and have no effect. */
  unusedSections: readonly string[];
}

export interface ModuleDefinition<Settings = unknown, Service = unknown> {
  name: string;
  /** Parses a table that holds the module's sections. */
  schema?: Schema<Settings>;
  /** With `runsWhenOff`: parses only what that part needs, so that it still runs while another setting is bad. */
  offSchema?: Schema<Settings>;
  /** The services that it may use. It keeps running while they are down. */
  needs?: readonly string[];
  /** For a user's module. A built-in one lists them in its entry, so that they run even when it is off. */
  migrations?: readonly string[];
  /** What is doubtful in a config that parses. */
  warnings?(settings: Settings, config: Config): string[];
  /**
   * For `pulse doctor`: checks the settings and the programs that the module needs. It runs in the command,
   * with the service's PATH in `config.env`. It calls an outside service only when `doctor.isOnline`.
   */
  diagnose?(settings: Settings, config: Config, doctor: Doctor): Diagnosis[] | Promise<Diagnosis[]>;
  start(context: ModuleContext<Settings>): Service | Promise<Service>;
}

export interface Doctor {
  /** Whether `--online` was given. */
  isOnline: boolean;
  /** The names of the enabled jobs that send their output to a channel. */
  jobsUsing(channel: string): string[];
}

/** One finding of `pulse doctor`. An `error` makes it fail; a `note` is only worth knowing. */
export type Diagnosis =
  { level: 'ok'; message: string } | { level: 'note' | 'warn' | 'error'; message: string; fix: string };

/** Shown under the module's name in health. A `problem` makes it, and the daemon, `degraded`. */
export type HealthReport = { problem?: string | undefined } & Record<string, unknown>;

/**
 * A module's view of the daemon. Whatever is registered here ends when the module stops, and an error
 * that escapes a callback restarts this module and no other.
 */
export interface ModuleContext<Settings = unknown> {
  /** These three always give the current value. */
  readonly config: Settings;
  readonly env: Environment;
  readonly timezone: string;

  readonly paths: Paths;
  readonly log: Logger;
  readonly clock: Clock;
  readonly db: Store;
  readonly secrets: Secrets;
  readonly signal: AbortSignal;
  readonly events: {
    emit<Type extends string>(type: Type, data: DataOf<Type>, options?: EmitOptions): void;
    /** The pattern is a type, a prefix such as `job.*`, or `*`. */
    on<Pattern extends string>(
      pattern: Pattern,
      listener: (event: EventMatching<Pattern>) => unknown,
    ): Cancel;
    forget(field: string, value: string): void;
  };
  /** Routes and WebSocket commands with scopes and schemas. They appear in the OpenAPI document. */
  readonly api: Api;
  /** Plain Hono routes, for the owner alone. */
  readonly router: Hono;

  /** The whole daemon's health. It asks each module for its report, so a report must not call it. */
  health(): Health;
  /** Whether a module is switched on and yet not running. Unlike `health`, it costs nothing. */
  isDown(name: string): boolean;
  /** Whether Pulse is about to restart itself. Work that can wait for that should not begin. */
  isRestarting(): boolean;
  runChild(options: ChildOptions): Promise<ChildResult>;
  /**
   * Starts work that nobody awaits. Stopping the module waits briefly for it. It is watched unless it `isLong`: a
   * loop, or work that the user may give hours. The waits within such work need a deadline or a `watch` of their own.
   * Pulse does not restart itself during such work, unless the work `isLong` and is not marked `mustFinish`.
   */
  background(work: () => Promise<unknown>, options?: { isLong: boolean; mustFinish?: boolean }): void;
  /**
   * Gives `work` back. A promise that takes over 15 minutes degrades health, under the name `what`, until it settles.
   * Pulse does not restart itself until then, so a loop should watch each delivery, and not its idle waits.
   * What a callback or a GET route of `api` returns is watched already.
   */
  watch<Result>(what: string, work: Result): Result;

  /** Another module's service, or `undefined` while that module is not running. */
  use<Name extends keyof Services>(name: Name): Services[Name] | undefined;
  /** The same, for work that cannot do without it. Throws `module_unavailable`. */
  need<Name extends keyof Services>(name: Name): Services[Name];
  /** Calls back each time the service starts. Return a function to undo the registration. */
  whenAvailable<Name extends keyof Services>(
    name: Name,
    plugIn: (service: Services[Name]) => Cancel | undefined,
  ): void;

  /** Runs once the other modules have started and plugged in. */
  onReady(callback: () => unknown): void;
  /** Runs after `signal` has aborted and background work has ended. */
  onStop(callback: () => unknown): void;
  /** Without this, a change to the module's config or to `.env` restarts it. */
  onConfigChange(callback: () => unknown): void;
  /**
   * Runs in the daemon's regular pass over everything with a retention. Count ages from `nowMs`, which stays
   * behind while a clock that leapt ahead may be wrong. What is only history goes by `keptSince`, which the user
   * can shorten. A record that keeps something from happening twice must not.
   */
  onPrune(callback: (nowMs: number, keptSince: KeptSince) => unknown): void;
  reportHealth(report: () => HealthReport): void;
}

export function defineModule<Settings, Service>(
  definition: ModuleDefinition<Settings, Service>,
): ModuleDefinition<Settings, Service> {
  return definition;
}
