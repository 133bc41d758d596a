import * as z from 'zod/mini';
import { abortWith } from '../../../daemon/abort.ts';
import { backoffMs, every, isRecent, MINUTE_MS, SECOND_MS, sleep } from '../../../daemon/clock.ts';
import { messageOf } from '../../../daemon/errors.ts';
import {
  type OutsideResponse,
  requestOutside,
  retryAfterMs,
} from '../../../daemon/lib/net/outside-request.ts';
import { streamOutside } from '../../../daemon/lib/net/outside-stream.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import type { ButtonCodes } from '../buttons.ts';
import type { NotifyConfig } from '../config.ts';
import { LONGEST_TIMER_MS } from '../queue.ts';
import type { OutboxStore } from '../store.ts';
import { authorization, missingNtfySetting, ntfySettings, replyTopicMistake } from './ntfy-settings.ts';

/** ntfy sends a keepalive every 45 s. A connection that sleep or a change of network has cut says nothing at all. */
const SILENCE_MS = 2 * MINUTE_MS;
const FIRST_RETRY_MS = 2 * SECOND_MS;
const LONGEST_RETRY_MS = MINUTE_MS;
/** ntfy counts every refusal towards a ban. */
const REFUSED_RETRY_MS = 15 * MINUTE_MS;

/** A laptop that has just woken needs a few seconds to join its network. */
const CATCH_UP_ATTEMPTS = 3;
const CATCH_UP_MS = 5 * SECOND_MS;

const ntfyEvent = z.object({
  event: z.string(),
  time: z.optional(z.number()),
  message: z.optional(z.string()),
});

/**
 * Hears the presses of buttons, each of which publishes its code to the reply topic. There is a connection, or a
 * timer, only while a code is outstanding.
 */
export class NtfyReplies {
  /** Set while it listens. Aborting it ends the present connection or wait. */
  private round: AbortController | undefined;
  private failures = 0;
  private lastError: string | undefined;
  private refusedAtMs = -Infinity;
  private readonly context: ModuleContext<NotifyConfig>;
  private readonly codes: ButtonCodes;
  private readonly store: OutboxStore;

  constructor(context: ModuleContext<NotifyConfig>, codes: ButtonCodes, store: OutboxStore) {
    this.context = context;
    this.codes = codes;
    this.store = store;
  }

  /** False while a press would not be heard. */
  get canHear(): boolean {
    return this.isSetUp() && !isRecent(this.refusedAtMs, this.context.clock.now(), REFUSED_RETRY_MS);
  }

  /** Starts listening, if there is anything to listen for. */
  wake(): void {
    if (this.round || !this.isWanted()) return;
    this.failures = 0;
    this.round = new AbortController();
    this.context.background(() => this.run(), { isLong: true });
  }

  /** After a setting has changed. */
  restart(): void {
    this.failures = 0;
    this.refusedAtMs = -Infinity;
    this.lastError = undefined;
    this.round?.abort();
    this.wake();
  }

  /** Reads the presses that were made while Pulse was asleep or down. Undefined if there is no point in asking. */
  catchUp(): Promise<void> | undefined {
    return this.canHear && this.isWanted() && this.restLeftMs() === 0 ? this.poll() : undefined;
  }

  health(): { listening: boolean; last_error: string | null } | undefined {
    if (!this.round && !this.lastError) return undefined;
    return { listening: this.round !== undefined && !this.lastError, last_error: this.lastError ?? null };
  }

  private async run(): Promise<void> {
    const { clock, signal, events } = this.context;
    const stopIfIdle = (): void => {
      if (!this.isWanted()) this.round?.abort();
    };
    const cancels = [
      events.on('notification.updated', stopIfIdle),
      every(clock, LONGEST_TIMER_MS, stopIfIdle),
    ];

    while (this.isWanted()) {
      this.round = new AbortController();
      const release = abortWith(signal, this.round);
      const restMs = this.restLeftMs();
      const waitMs = restMs > 0 ? Math.min(restMs, LONGEST_TIMER_MS) : await this.listen(this.round.signal);
      await sleep(clock, waitMs, this.round.signal);
      release();
    }
    this.round = undefined;
    // A refusal stays on show, since the next buttons will meet it too.
    if (this.canHear) this.lastError = undefined;
    for (const cancel of cancels) cancel();
  }

  /** Holds one subscription for as long as it lasts, and gives the wait before the next. */
  private async listen(signal: AbortSignal): Promise<number> {
    const { clock } = this.context;
    const connection = new AbortController();
    const release = abortWith(signal, connection);
    let heardAtMs = clock.now();
    const cancelWatch = every(clock, LONGEST_TIMER_MS, () => {
      if (!isRecent(heardAtMs, clock.now(), SILENCE_MS)) connection.abort(new Error('it fell silent'));
    });

    try {
      const response = await streamOutside({ ...this.request(''), signal: connection.signal }, (line) => {
        const event = this.take(line);
        if (!event) return;

        heardAtMs = clock.now();
        this.lastError = undefined;
        // A proxy may let each subscription open and then cut it. Only one that lasts ends the back-off.
        if (event === 'keepalive') this.failures = 0;
      });
      this.noteEnding(response);
    } catch (error) {
      if (signal.aborted) return 0;
      this.lastError = messageOf(error);
    } finally {
      cancelWatch();
      release();
    }
    return this.canHear ? backoffMs(++this.failures, FIRST_RETRY_MS, LONGEST_RETRY_MS) : REFUSED_RETRY_MS;
  }

  private async poll(): Promise<void> {
    const { clock, signal } = this.context;
    for (let attempt = 1; attempt <= CATCH_UP_ATTEMPTS && !signal.aborted; attempt++) {
      if (attempt > 1) await sleep(clock, CATCH_UP_MS, signal);
      const request = { ...this.request('&poll=1'), timeoutMs: CATCH_UP_MS, signal };
      const response = await requestOutside(clock, request).catch(() => undefined);
      if (!response) continue;

      if (response.status === 200) for (const line of response.body.toString().split('\n')) this.take(line);
      else this.noteEnding(response);
      return;
    }
  }

  /** Asks for all that ntfy has kept. A code works once, so there is no place to remember and no clock to trust. */
  private request(query: string): { url: string; headers: Record<string, string> } {
    const settings = ntfySettings(this.context.config, this.context.env);
    return {
      url: `${settings.server}/${settings.reply_topic}/json?since=all${query}`,
      headers: authorization(settings),
    };
  }

  /** Gives the kind of the event, or undefined for a line that is not ntfy's. */
  private take(line: string): string | undefined {
    let parsed: z.infer<typeof ntfyEvent>;
    try {
      parsed = ntfyEvent.parse(JSON.parse(line));
    } catch {
      return undefined;
    }

    const { event, time = Infinity, message } = parsed;
    if (event === 'message' && message) this.codes.press(message.trim(), time * SECOND_MS);
    return event;
  }

  private noteEnding({ status, headers }: Pick<OutsideResponse, 'status' | 'headers'>): void {
    const { clock, log } = this.context;
    const previous = this.lastError;
    this.lastError = status === 200 ? 'The subscription ended.' : `ntfy answered ${status}.`;
    if (status === 429) this.store.rest('ntfy', clock.now(), retryAfterMs(headers, clock.now()));
    if (![400, 401, 403, 404].includes(status)) return;

    this.refusedAtMs = clock.now();
    this.lastError +=
      ' Buttons are not heard: let the token read the reply topic, or set buttons = false under [notifications.ntfy]. `pulse doctor --online` names the topic.';
    if (this.lastError !== previous) log.warn('%s', this.lastError);
  }

  private restLeftMs(): number {
    return this.store.pauseLeftMs('ntfy', this.context.clock.now());
  }

  private isSetUp(): boolean {
    const settings = ntfySettings(this.context.config, this.context.env);
    return settings.buttons && !missingNtfySetting(settings) && !replyTopicMistake(settings);
  }

  private isWanted(): boolean {
    return !this.context.signal.aborted && this.codes.hasOutstanding() && this.isSetUp();
  }
}
