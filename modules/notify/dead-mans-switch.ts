import * as z from 'zod/mini';
import { type Cancel, every, isoTime, SECOND_MS } from '../../daemon/clock.ts';
import { messageOf } from '../../daemon/errors.ts';
import { readJson, requestOutside } from '../../daemon/lib/net/outside-request.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { baseUrl, readAddress } from '../../daemon/process/address.ts';
import { isWebAddress } from '../../daemon/validate.ts';
import type { NotifyConfig } from './config.ts';

const TIMEOUT_MS = 10 * SECOND_MS;

const healthAnswer = z.object({ status: z.string() });

/** Pings a monitor while Pulse is healthy, so that the monitor can tell the user when Pulse cannot. */
export class DeadMansSwitch {
  private cancel: Cancel | undefined;
  private lastPingMs: number | undefined;
  private lastError: string | undefined;
  private readonly context: ModuleContext<NotifyConfig>;

  constructor(context: ModuleContext<NotifyConfig>) {
    this.context = context;
  }

  restart(): void {
    const { context } = this;
    const { dead_mans_switch_url: url, dead_mans_switch_interval_ms } = context.config.notifications;
    this.cancel?.();
    this.cancel = undefined;
    if (!isWebAddress(url)) return;

    // Whoever knows the address can silence the alarm.
    context.secrets.add(url);
    const ping = (): void => context.background(() => this.ping(url));
    this.cancel = every(context.clock, dead_mans_switch_interval_ms, ping);
    ping();
  }

  /** A failed ping is never a `problem`: that would stop the pings for good. */
  health(): { last_ping_at: string | null; last_error: string | null } | undefined {
    return this.cancel && { last_ping_at: isoTime(this.lastPingMs), last_error: this.lastError ?? null };
  }

  private async ping(url: string): Promise<void> {
    const { clock, signal, log } = this.context;
    try {
      if (!(await this.isHealthy())) throw new Error('Pulse is degraded.');

      const request = { url, timeoutMs: TIMEOUT_MS, signal, followRedirects: true, skipBody: true };
      const { status } = await requestOutside(clock, request);
      if (status >= 300) throw new Error(`It answered ${status}. Check dead_mans_switch_url.`);
      this.lastPingMs = clock.now();
      this.lastError = undefined;
    } catch (error) {
      if (signal.aborted || messageOf(error) === this.lastError) return;
      this.lastError = messageOf(error);
      log.warn('%s', `The dead man's switch was not pinged: ${this.lastError}`);
    }
  }

  /** Asks as a monitor would, which also proves that the port answers. */
  private async isHealthy(): Promise<boolean> {
    const { clock, signal, paths } = this.context;
    const address = readAddress(paths);
    if (!address) return false;

    const response = await requestOutside(clock, {
      url: `${baseUrl(address)}/healthz`,
      timeoutMs: TIMEOUT_MS,
      signal,
    });
    return readJson(response, healthAnswer)?.status === 'ok';
  }
}
