import { settlesWithin, systemClock } from '../clock.ts';
import { collectWarnings } from '../config/sections.ts';
import type { ModuleList } from './contract.ts';
import type { Host } from './instance.ts';
import { ServiceDirectory } from './services.ts';
import { SupervisedModule, type Supervision } from './supervised.ts';
import { userModuleEntries } from './user-modules.ts';

/** How long a user's slow module may hold up everything else. It goes on starting afterwards. */
const USER_MODULE_WAIT_MS = 1000;

/** Runs the built-in modules and the user's own. */
export class Supervisor {
  /** Grows whenever a module starts or stops, so that the router knows to rebuild itself. */
  revision = 0;
  readonly booted: Promise<void>;
  private markBooted = (): void => {};
  private readonly builtIn: SupervisedModule[];
  private readonly users = new Map<string, SupervisedModule>();
  private readonly supervision: Supervision;
  private readonly list: ModuleList;

  constructor(list: ModuleList, host: Host) {
    this.list = list;
    this.booted = new Promise((resolve) => {
      this.markBooted = resolve;
    });
    this.supervision = {
      host,
      services: new ServiceDirectory(),
      booted: this.booted,
      isNameTaken: (name, asker) => this.modules.some((other) => other !== asker && other.name === name),
      isDown: (name) =>
        this.modules.some(
          (module) => module.name === name && !module.running && module.status !== 'disabled',
        ),
      onStatusChange: () => this.revision++,
    };
    this.builtIn = list.entries.map((entry) => new SupervisedModule(entry, this.supervision));
  }

  get modules(): SupervisedModule[] {
    return [...this.builtIn, ...this.users.values()];
  }

  get isBusy(): boolean {
    return this.modules.some(({ running }) => running?.lifetime.isBusy);
  }

  /** Brings every module in line with the current config. */
  async reconcile(): Promise<void> {
    const wanted = userModuleEntries(this.supervision.host.config());
    const removed = [...this.users].filter(([path]) => !wanted.has(path));
    for (const [path] of removed) this.users.delete(path);
    for (const [path, entry] of wanted) {
      if (!this.users.has(path)) this.users.set(path, new SupervisedModule(entry, this.supervision));
    }

    await Promise.all([
      ...removed.map(([, module]) => module.retire('The module was removed from the config.')),
      ...this.builtIn.map((module) => module.reconcile()),
    ]);
    const users = Promise.all([...this.users.values()].map((module) => module.reconcile()));
    await settlesWithin(systemClock, USER_MODULE_WAIT_MS, users);
    this.markBooted();
  }

  warnings(): string[] {
    const readings = this.modules.flatMap((module) => module.reading ?? []);
    return collectWarnings(this.supervision.host.config(), this.list, readings);
  }

  prune(): void {
    for (const { running } of this.modules) {
      for (const prune of running?.pruners ?? []) running?.lifetime.guard(prune);
    }
  }

  async stop(reason: string): Promise<void> {
    await Promise.all(this.modules.map((module) => module.retire(reason)));
  }
}
