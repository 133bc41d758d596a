import { backoffMs, type Cancel, isRecent, MINUTE_MS, SECOND_MS, settlesWithin } from '../clock.ts';
import { parseConfig } from '../config/conform.ts';
import type { Config } from '../config/load.ts';
import { isEnabled, rawSections, readSections, type SectionReading } from '../config/sections.ts';
import { messageOf } from '../errors.ts';
import type { ModuleHealth } from '../http/responses.ts';
import { snapshotBeforeMigration } from '../storage/snapshots.ts';
import { appliedMigrations, migrate } from '../storage/store.ts';
import type { HealthReport, ModuleDefinition, ModuleEntry } from './contract.ts';
import { type Host, ModuleInstance } from './instance.ts';
import { Lifetime } from './lifetime.ts';
import type { ServiceDirectory } from './services.ts';

const START_LIMIT_MS = 10 * SECOND_MS;
/** How long a `start` may hold up the rest of the daemon. It goes on starting afterwards. */
const SLOW_START_MS = SECOND_MS;
const FIRST_RESTART_MS = 500;
const LONGEST_RESTART_MS = MINUTE_MS;
/** A module that has run this long since its last failure starts its back-off afresh. */
const STABLE_MS = 5 * MINUTE_MS;

export type ModuleStatus = 'starting' | 'ok' | 'restarting' | 'invalid' | 'disabled' | 'stopped';

export interface Supervision {
  host: Host;
  services: ServiceDirectory;
  booted: Promise<void>;
  isNameTaken(name: string, asker: SupervisedModule): boolean;
  isDown(name: string): boolean;
  onStatusChange(): void;
}

/** Keeps one module in the state that the config asks for, restarting it when it fails. */
export class SupervisedModule {
  readonly entry: ModuleEntry;
  name: string;
  status: ModuleStatus = 'starting';
  problem: string | undefined;
  reading: SectionReading | undefined;
  /** The latest instance, running or not. A stopped one still says which routes should answer 503. */
  instance: ModuleInstance | undefined;

  /** Switched off, though its entry has it run all the same. */
  private isOff = false;
  /** Its config is bad, and it runs only the part that it runs when it is off. */
  private isReduced = false;
  private definition: ModuleDefinition | undefined;
  private applied = { sections: '', surroundings: '' };
  private restarts = 0;
  private recentFailures = 0;
  private failedAtMs = 0;
  private cancelRestart: Cancel | undefined;
  private retired = false;
  private isSlowToStart = false;
  private readonly waiters = new Set<() => void>();
  private queue: Promise<void> = Promise.resolve();
  private readonly supervision: Supervision;

  constructor(entry: ModuleEntry, supervision: Supervision) {
    this.entry = entry;
    this.name = entry.name;
    this.supervision = supervision;
  }

  get running(): ModuleInstance | undefined {
    return this.status === 'ok' ? this.instance : undefined;
  }

  /** Its status as users see it. */
  get shownStatus(): ModuleStatus {
    if (this.status !== 'ok') return this.status;
    return this.isReduced ? 'invalid' : this.isOff ? 'disabled' : 'ok';
  }

  /** Starts, stops or updates the module to match the current config. A slow `start` is not waited for. */
  reconcile(): Promise<void> {
    const done = this.inTurn(() => this.applyConfig().catch((error) => this.recover(error)));
    return new Promise((resolve, reject) => {
      if (this.isSlowToStart) resolve();
      this.waiters.add(resolve);
      done.then(resolve, reject).then(() => this.waiters.delete(resolve));
    });
  }

  /** Stops it for good, without waiting for a start that may be hanging. */
  async retire(reason: string): Promise<void> {
    this.retired = true;
    await this.stop('stopped', reason);
  }

  health(): ModuleHealth {
    let report: HealthReport = {};
    const instance = this.running;
    instance?.lifetime.guard(() => {
      // Stands if the report throws. The restart comes only after this answer.
      report = { problem: 'It failed to report its health. `pulse logs` shows the cause.' };
      report = instance.healthReport?.() ?? {};
    });

    const overdue = instance?.lifetime.problem;
    const reported = overdue ? `${overdue} ${report.problem ?? ''}`.trim() : report.problem;
    const problem = this.problem ?? (this.isSlowToStart ? 'It is taking long to start.' : reported);
    const status = this.status === 'ok' && problem && !this.isReduced ? 'degraded' : this.shownStatus;
    return { ...report, status, restarts: this.restarts, problem };
  }

  private inTurn(step: () => Promise<void>): Promise<void> {
    this.queue = this.queue.then(() => (this.retired ? undefined : step()));
    return this.queue;
  }

  private async applyConfig(): Promise<void> {
    const config = this.supervision.host.config();
    this.isOff = !isEnabled(this.entry, config);
    if (this.isOff && !this.entry.runsWhenOff) {
      this.reading = undefined;
      return this.stop('disabled', `The ${this.name} module was switched off.`);
    }

    const definition = this.definition ?? (await this.load());
    this.reading = readSections(this.entry, definition, config);
    const { value, problem } = this.reading;
    const instance = this.running;
    if (problem && (!instance || this.isReduced)) return this.runReduced(definition, config, problem);
    this.isReduced = false;

    const previous = this.applied;
    this.applied = {
      sections: problem ? previous.sections : JSON.stringify(rawSections(this.entry, config)),
      surroundings: JSON.stringify([config.env, config.timezone]),
    };
    if (!instance) return this.start(definition, value);

    const settings = problem ? instance.settings : value;
    if (previous.sections !== this.applied.sections || previous.surroundings !== this.applied.surroundings) {
      if (instance.configListeners.length > 0) {
        instance.settings = settings;
        for (const listener of instance.configListeners) instance.lifetime.guard(listener);
      } else {
        await this.stop('starting', `The config of the ${this.name} module changed.`);
        await this.start(definition, settings);
      }
    }
    if (this.running) this.setStatus('ok', problem && `${problem} The last good settings are still in use.`);
  }

  private async runReduced(definition: ModuleDefinition, config: Config, problem: string): Promise<void> {
    const reduced =
      definition.offSchema && parseConfig(definition.offSchema, rawSections(this.entry, config));
    if (this.running) await this.stop('starting', `The config of the ${this.name} module changed.`);
    this.isReduced = reduced?.ok ?? false;
    if (!reduced?.ok) return this.setStatus('invalid', problem);

    // So that the first good config counts as a change.
    this.applied = { sections: '', surroundings: '' };
    await this.start(definition, reduced.value);
    if (this.running) this.setStatus('ok', problem);
  }

  private async load(): Promise<ModuleDefinition> {
    // What the file sets in motion as it loads belongs to no run of the module.
    const loading = new Lifetime((error) => this.onFailure(this.instance, error));
    const { default: definition } = await this.withinStartLimit(loading.enter(() => this.entry.load()));
    if (this.supervision.isNameTaken(definition.name, this)) {
      throw new Error(`The name "${definition.name}" belongs to another module. Choose another.`);
    }

    this.name = definition.name;
    this.definition = definition;
    return definition;
  }

  private async start(definition: ModuleDefinition, settings: unknown): Promise<void> {
    if (this.retired) return;
    this.cancelRestart?.();

    const { host, services, booted, isDown } = this.supervision;
    if (definition.migrations) this.migrate(definition.migrations);

    const onFailure = (error: unknown): void => this.onFailure(instance, error);
    const instance = new ModuleInstance({
      host,
      services,
      definition,
      settings,
      booted,
      isDown,
      onFailure,
      isUsers: Boolean(this.entry.ownConfig),
    });
    this.instance = instance;

    const cancelWatch = host.clock.after(SLOW_START_MS, () => {
      this.isSlowToStart = true;
      for (const release of this.waiters) release();
    });
    const service = await this.withinStartLimit(instance.start()).finally(() => {
      cancelWatch();
      this.isSlowToStart = false;
    });
    if (instance.lifetime.signal.aborted) return;

    this.setStatus('ok');
    instance.lifetime.own(services.offer(this.name, service));
    instance.markStarted();
  }

  private migrate(scripts: readonly string[]): void {
    const { store, clock, config } = this.supervision.host;
    const owner = `module:${this.name}`;
    if (appliedMigrations(store, owner) < scripts.length) {
      snapshotBeforeMigration(store, config().paths, clock.now(), `${this.name}-${scripts.length}`);
    }
    migrate(store, owner, scripts);
  }

  private async withinStartLimit<Result>(work: Promise<Result>): Promise<Result> {
    if (await settlesWithin(this.supervision.host.clock, START_LIMIT_MS, work)) return work;
    throw new Error(`It did not start within ${START_LIMIT_MS / SECOND_MS} s.`);
  }

  private async stop(status: ModuleStatus, reason: string, problem?: string): Promise<void> {
    this.cancelRestart?.();
    this.setStatus(status, problem);
    await this.instance?.lifetime.end(reason);
  }

  private onFailure(instance: ModuleInstance | undefined, error: unknown): void {
    void this.inTurn(async () => {
      if (instance && instance === this.running) return this.recover(error);
      this.supervision.host.log.warn(
        { module: this.name, err: error },
        'An error came from a module that has stopped',
      );
    });
  }

  private async recover(error: unknown): Promise<void> {
    if (this.retired) return;

    const { clock, log } = this.supervision.host;
    this.recentFailures = isRecent(this.failedAtMs, clock.now(), STABLE_MS) ? this.recentFailures + 1 : 1;
    this.failedAtMs = clock.now();
    const delayMs = backoffMs(this.recentFailures, FIRST_RESTART_MS, LONGEST_RESTART_MS);
    log.error(
      { module: this.name, err: error },
      `The module failed and restarts in ${delayMs / SECOND_MS} s`,
    );

    const stopping = this.stop('restarting', `The ${this.name} module failed.`, messageOf(error));
    this.cancelRestart = clock.after(delayMs, () => {
      this.restarts++;
      return this.reconcile();
    });
    await stopping;
  }

  private setStatus(status: ModuleStatus, problem?: string): void {
    if (status === this.status && problem === this.problem) return;

    const { host, onStatusChange } = this.supervision;
    this.status = status;
    this.problem = problem && host.secrets.redact(problem);
    if (problem && status !== 'restarting') host.log.error({ module: this.name }, problem);

    host.events.emit('module.status', {
      name: this.name,
      status: this.shownStatus,
      restarts: this.restarts,
      problem: this.problem ?? null,
    });
    onStatusChange();
  }
}
