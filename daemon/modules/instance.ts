import { Hono } from 'hono';
import { abortWithAny } from '../abort.ts';
import type { Children } from '../children.ts';
import type { Cancel, Clock } from '../clock.ts';
import type { Config } from '../config/load.ts';
import { PulseError } from '../errors.ts';
import type { EventMatching } from '../events.ts';
import { type EventBus, matchesType } from '../events.ts';
import { Api } from '../http/api.ts';
import type { Health } from '../http/responses.ts';
import type { Logger } from '../log.ts';
import type { Secrets } from '../secrets.ts';
import type { KeptSince, RetentionClock } from '../storage/retention-clock.ts';
import type { Store } from '../storage/store.ts';
import type { HealthReport, ModuleContext, ModuleDefinition, Services } from './contract.ts';
import { Lifetime } from './lifetime.ts';
import { endingWith } from './registration.ts';
import type { ServiceDirectory } from './services.ts';

/** The parts of the daemon that all modules share. */
export interface Host {
  config(): Config;
  clock: Clock;
  log: Logger;
  store: Store;
  events: EventBus;
  children: Children;
  secrets: Secrets;
  retention: RetentionClock;
  health(): Health;
  isRestarting(): boolean;
}

export interface InstanceOptions {
  host: Host;
  services: ServiceDirectory;
  definition: ModuleDefinition;
  settings: unknown;
  /** Whether it comes from a `[[module]]` table. */
  isUsers: boolean;
  /** Settles once the daemon's first start of every module is over. */
  booted: Promise<void>;
  isDown(name: string): boolean;
  onFailure(error: unknown): void;
}

/** A started module: its context, and what it has registered through it. */
export class ModuleInstance {
  readonly lifetime: Lifetime;
  readonly api: Api;
  readonly context: ModuleContext;
  readonly configListeners: (() => unknown)[] = [];
  readonly pruners: (() => unknown)[] = [];
  settings: unknown;
  router: Hono | undefined;
  healthReport: (() => HealthReport) | undefined;
  /** Called once other modules have plugged into its service. */
  markStarted = (): void => {};
  private readonly started = new Promise<void>((resolve) => {
    this.markStarted = resolve;
  });
  private readonly definition: ModuleDefinition;

  constructor(options: InstanceOptions) {
    this.definition = options.definition;
    this.settings = options.settings;
    this.lifetime = new Lifetime(options.onFailure);
    this.api = new Api((handler) => this.lifetime.enter(handler));
    this.context = this.createContext(options);
  }

  /** Resolves to the module's service. */
  async start(): Promise<unknown> {
    return this.lifetime.enter(() => this.definition.start(this.context));
  }

  private createContext({
    host,
    services,
    definition,
    booted,
    isDown,
    isUsers,
  }: InstanceOptions): ModuleContext {
    const instance = this;
    const { lifetime } = this;
    const needed = (name: string): string => {
      if (definition.needs?.includes(name)) return name;
      throw new Error(`Add "${name}" to the needs of the module "${definition.name}" before using it.`);
    };
    const handOver = (service: unknown): unknown => (isUsers ? endingWith(lifetime, service) : service);
    const use = <Name extends keyof Services>(name: Name) =>
      handOver(services.get(needed(name))) as Services[Name] | undefined;
    const keptSince: KeptSince = (usualMs) =>
      host.retention.keptSince(usualMs, host.config().host.history_days);

    return {
      get config() {
        return instance.settings;
      },
      get env() {
        return host.config().env;
      },
      get timezone() {
        return host.config().timezone;
      },
      get router() {
        instance.router ??= new Hono();
        return instance.router;
      },
      paths: host.config().paths,
      log: host.log.child({ module: definition.name }),
      clock: lifetime.bindClock(host.clock),
      db: host.store,
      secrets: host.secrets,
      signal: lifetime.signal,
      api: this.api,
      health: host.health,
      isDown,
      isRestarting: host.isRestarting,
      events: {
        emit: (type, data, options) => host.events.emit(type, data, options),
        forget: (field, value) => host.events.forget(field, value),
        on: <Pattern extends string>(
          pattern: Pattern,
          listener: (event: EventMatching<Pattern>) => unknown,
        ) =>
          lifetime.own(
            host.events.subscribe((event) => {
              if (matchesType(pattern, event.type))
                lifetime.guard(() => listener(event as EventMatching<Pattern>));
            }),
          ),
      },

      runChild(options) {
        const controller = new AbortController();
        const release = abortWithAny([lifetime.signal, options.signal], controller);
        return host.children.run({ ...options, signal: controller.signal }).finally(release);
      },
      background: (work, options) => lifetime.background(work, options),
      watch: (what, work) => lifetime.watch(what, lifetime.protect(work)),

      use,
      need(name) {
        const service = use(name);
        if (service) return service;
        throw new PulseError(
          'module_unavailable',
          `The ${name} module is not running. See \`pulse status\`.`,
        );
      },
      whenAvailable<Name extends keyof Services>(
        name: Name,
        plugIn: (service: Services[Name]) => Cancel | undefined,
      ) {
        let unplug: Cancel | undefined;
        const stopWatching = services.watch(needed(name), (service) =>
          lifetime.guard(() => {
            unplug = plugIn(handOver(service) as Services[Name]);
          }),
        );
        lifetime.own(() => {
          stopWatching();
          // A user's module may return anything, such as the promise of an async function.
          if (typeof unplug === 'function') unplug();
        });
      },

      onReady: (callback) => {
        void Promise.all([booted, this.started]).then(
          () => lifetime.signal.aborted || lifetime.guard(callback),
        );
      },
      onStop: (callback) => lifetime.onEnd(callback),
      onConfigChange: (callback) => void this.configListeners.push(callback),
      onPrune: (callback) => void this.pruners.push(() => callback(host.retention.nowMs, keptSince)),
      reportHealth: (report) => {
        this.healthReport = report;
      },
    };
  }
}
