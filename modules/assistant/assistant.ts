import { PulseError } from '../../daemon/errors.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { AssistantConfig } from './config.ts';
import type { Identity } from './identity/identity.ts';
import type { Roster, RosterReader } from './identity/roster.ts';
import { AssistantState } from './state.ts';
import { Tasks } from './tasks/tasks.ts';

/** What the parts of the module share. It is light: identities are read on first use. */
export class Assistant {
  readonly context: ModuleContext<AssistantConfig>;
  readonly state: AssistantState;
  readonly tasks: Tasks;
  /** Why the heartbeat calls no model, after the provider has refused the key. */
  heartbeatPause: string | undefined;
  private reader: RosterReader | undefined;
  private readonly queues = new Map<string, Promise<unknown>>();

  constructor(context: ModuleContext<AssistantConfig>) {
    this.context = context;
    this.state = new AssistantState(context.db);
    this.tasks = new Tasks(this);
  }

  async roster(): Promise<Roster> {
    const { RosterReader } = await import('./identity/roster.ts');
    this.reader ??= new RosterReader(this.context.paths.user);
    return this.reader.read(this.context.config.da.primary);
  }

  /** The named assistant, or the primary. */
  async identity(slug?: string): Promise<Identity> {
    const { primary, workers } = await this.roster();
    const all = [primary, ...workers];
    const found = slug ? all.find((other) => other.slug === slug) : primary;
    if (found) return found;

    const known = all.map((other) => other.slug).join(', ');
    throw new PulseError(
      'not_found',
      `There is no enabled assistant "${slug?.slice(0, 64)}". Assistants: ${known}.`,
    );
  }

  /** Empty until the identities have first been read. */
  identityProblems(): string[] {
    return this.reader?.read(this.context.config.da.primary).problems ?? [];
  }

  /** Where a message goes. A wanted channel that is not set up must not swallow it, so the defaults join in. */
  channelsFor(wanted = this.context.config.da.channels): string[] {
    const outbox = this.context.need('notify');
    if (wanted?.length && wanted.every((name) => outbox.isSetUp(name))) return wanted;
    return [...new Set([...(wanted ?? []), ...outbox.defaultChannels()])];
  }

  /** Runs work once the earlier work of its kind is over. */
  inTurn<Result>(kind: 'heartbeat' | 'files', work: () => Promise<Result>): Promise<Result> {
    const result = (this.queues.get(kind) ?? Promise.resolve()).then(work);
    const settled = result.catch(() => {});
    this.queues.set(kind, settled);
    this.context.background(() => settled, { isLong: kind === 'heartbeat' });
    return result;
  }
}
