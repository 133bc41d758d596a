import { EventEmitter, once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { abortWith } from '../../../daemon/abort.ts';
import { type Cancel, MINUTE_MS, SECOND_MS } from '../../../daemon/clock.ts';
import { RecentFailures } from '../../../daemon/lib/recent-failures.ts';
import type { Action, Catalogue } from '../catalogue.ts';
import type { ArbolContext } from '../config.ts';
import { type ActionResult, type Fields, type Outcome, toFailure } from '../core/action.ts';
import { ActionChild } from './action-child.ts';
import { type Purse, servicesFor } from './services.ts';

const MAX_BUSY = 4;
const MAX_IDLE = 8;
const IDLE_MS = MINUTE_MS;

interface Warm {
  name: string;
  action: Action;
  version: string;
  child: ActionChild;
  cancelEnd?: Cancel;
}

/** Keeps each action's process for a minute after its last call, and starts another when its files change. */
export class ActionPool {
  readonly outages: RecentFailures;
  private busyCount = 0;
  private readonly freed = new EventEmitter().setMaxListeners(0);
  private readonly idle = new Set<Warm>();
  private readonly context: ArbolContext;
  private readonly catalogue: Catalogue;

  constructor(context: ArbolContext, catalogue: Catalogue) {
    this.context = context;
    this.catalogue = catalogue;
    this.outages = new RecentFailures(context.clock);
    context.signal.addEventListener('abort', () => this.clear());
  }

  async call(name: string, input: Fields, purse: Purse, signal: AbortSignal): Promise<ActionResult> {
    const startedAt = performance.now();
    let cost_usd = 0;
    const spend = (usd: number): void => {
      cost_usd += usd;
      purse.spend(usd);
    };

    let outcome: Outcome;
    try {
      while (this.busyCount >= MAX_BUSY) await once(this.freed, 'freed', { signal });
      signal.throwIfAborted();
      outcome = await this.callWarm(this.take(name), input, { ...purse, spend }, signal);
    } catch (error) {
      outcome = { ...toFailure(error), kind: 'blocked' };
    }
    if (outcome.success) this.outages.clear(name);
    else {
      outcome.error = this.context.secrets.redact(outcome.error);
      if (outcome.is_outage) this.outages.note(name, `${name} failed: ${outcome.error}`);
    }
    return { ...outcome, duration_ms: Math.round(performance.now() - startedAt), cost_usd };
  }

  clear(): void {
    for (const warm of this.idle) this.end(warm);
  }

  private async callWarm(warm: Warm, input: Fields, purse: Purse, signal: AbortSignal): Promise<Outcome> {
    const { context } = this;
    const { child, action, name } = warm;
    const timeoutMs = action.manifest.timeout_ms ?? context.config.arbol.action_timeout_ms;
    const call = new AbortController();
    const stop = (): void => child.stop();
    call.signal.addEventListener('abort', stop);
    const releases = [
      abortWith(signal, call),
      abortWith(context.signal, call),
      context.clock.after(timeoutMs, () =>
        child.stop(
          `It timed out after ${timeoutMs / SECOND_MS} s. Raise timeout_ms in action.json if it needs longer.`,
        ),
      ),
    ];

    this.busyCount++;
    const outcome = await child.call(input, servicesFor(context, name, purse, call.signal));
    this.busyCount--;
    for (const release of releases) release();
    call.signal.removeEventListener('abort', stop);
    call.abort('The call is over.');

    if (child.isAlive) {
      warm.cancelEnd = context.clock.after(IDLE_MS, () => this.end(warm));
      this.idle.add(warm);
      const [oldest] = this.idle;
      if (oldest && this.idle.size > MAX_IDLE) this.end(oldest);
    }
    this.freed.emit('freed');
    return outcome;
  }

  private take(name: string): Warm {
    const { context, catalogue } = this;
    const version = [name, 'lib']
      .map((folder) => fingerprint(join(catalogue.user, 'ACTIONS', folder)))
      .join();
    for (const warm of this.idle) {
      if (warm.name !== name) continue;
      if (warm.version !== version || !warm.child.isAlive) {
        this.end(warm);
        continue;
      }
      this.idle.delete(warm);
      warm.cancelEnd?.();
      return warm;
    }

    const action = catalogue.action(name);
    const { manifest, codePath } = action;
    const env = Object.fromEntries(manifest.secrets.map((secret) => [secret, context.env[secret]]));
    const allowPrivateHosts = context.config.arbol.allow_private_hosts;
    return {
      name,
      action,
      version,
      child: new ActionChild(context, { manifest, codePath, env, allowPrivateHosts }),
    };
  }

  private end(warm: Warm): void {
    this.idle.delete(warm);
    warm.cancelEnd?.();
    warm.child.stop();
  }
}

function fingerprint(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return `${stats?.ino}:${stats?.size}:${stats?.ctimeMs}`;
  return readdirSync(path)
    .filter((name) => name !== 'node_modules' && !name.startsWith('.'))
    .map((name) => name + fingerprint(join(path, name)))
    .join();
}
