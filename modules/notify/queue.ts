import { backoffMs, type Cancel, MINUTE_MS, SECOND_MS } from '../../daemon/clock.ts';
import { messageOf } from '../../daemon/errors.ts';
import type { Channel, OutgoingMessage, SendResult } from '../../daemon/lib/plugins/channel.ts';
import { splitText } from '../../daemon/lib/text/split-text.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { plural } from '../../daemon/text.ts';
import { restNote } from './channel.ts';
import type { NotifyConfig } from './config.ts';
import type { Delivery, OutboxStore } from './store.ts';

const FIRST_RETRY_MS = SECOND_MS;
const LONGEST_RETRY_MS = 5 * MINUTE_MS;

/** Timers stand still while the machine sleeps, so a long wait is checked against the wall clock. */
export const LONGEST_TIMER_MS = 30 * SECOND_MS;

export interface QueueOptions {
  name: string;
  context: ModuleContext<NotifyConfig>;
  store: OutboxStore;
  /** The channel, or why it cannot be used now. */
  resolve(): Channel | SendResult;
  /** Takes out of the queue what quiet hours hold. */
  holdIfQuiet(): void;
  onUpdate(notificationId: string): void;
}

/** Sends one channel's deliveries, one at a time, so that a dead channel delays no other. */
export class ChannelQueue {
  /** Why the latest attempt on a channel that is set up did not get through. */
  problem: string | undefined;
  private isSending = false;
  private cancelTimer: Cancel | undefined;
  private readonly options: QueueOptions;

  constructor(options: QueueOptions) {
    this.options = options;
  }

  wake(): void {
    const { context } = this.options;
    if (this.isSending || context.signal.aborted) return;

    this.isSending = true;
    this.cancelTimer?.();
    context.background(
      async () => {
        // The caller may be inside a transaction. Nothing goes out before it is committed.
        await new Promise(setImmediate);
        await this.sendDue();
      },
      { isLong: true, mustFinish: true },
    );
  }

  private async sendDue(): Promise<void> {
    const { name, context, store } = this.options;
    while (!context.signal.aborted) {
      this.options.holdIfQuiet();
      const nowMs = context.clock.now();
      const delivery = store.nextDelivery(name, nowMs);
      const waitMs = delivery ? this.waitFor(delivery, nowMs) : 0;
      if (!delivery || waitMs > 0) {
        this.isSending = false;
        if (delivery)
          this.cancelTimer = context.clock.after(Math.min(waitMs, LONGEST_TIMER_MS), () => this.wake());
        return;
      }

      const result = await context.watch(`Sending by ${name}`, this.attempt(delivery));
      // An attempt that was cut short by the daemon stopping is made again at the next start.
      if (context.signal.aborted && result.outcome !== 'sent') return;
      this.record(delivery, result);
      await new Promise(setImmediate);
    }
  }

  private waitFor({ due_at, attempts }: Delivery, nowMs: number): number {
    const pauseMs = this.options.store.pauseLeftMs(this.options.name, nowMs);
    // A wait that is longer than any that was set means that the clock was put back.
    const isBelievable = due_at - nowMs <= Math.max(pauseMs, retryDelayMs(attempts));
    return Math.max(pauseMs, isBelievable ? due_at - nowMs : 0);
  }

  private async attempt(delivery: Delivery): Promise<SendResult> {
    const channel = this.options.resolve();
    if ('outcome' in channel) {
      this.problem = undefined;
      return channel;
    }

    delivery.attempts++;
    const result = await this.sendParts(channel, delivery).catch(
      (error): SendResult => ({ outcome: 'retry', reason: messageOf(error) }),
    );
    const isWell = result.outcome === 'sent' || (result.outcome === 'retry' && result.isUnconfirmed);
    this.problem = isWell ? undefined : this.options.context.secrets.redact(result.reason);
    return result;
  }

  private async sendParts(channel: Channel, delivery: Delivery): Promise<SendResult> {
    const { context, store } = this.options;
    const { notification_id: id, source, title, priority } = delivery;
    const message: OutgoingMessage = {
      id,
      deliveryId: delivery.id,
      source,
      title,
      text: delivery.message,
      priority,
      details: JSON.parse(delivery.details ?? 'null'),
      awaitsAck: delivery.ack_within_ms !== null,
    };
    const cutNote = `\n${restNote(id)}`;
    const { parts, isCut } =
      (await channel.split?.(message, cutNote)) ?? splitText(message.text, channel.limit, cutNote);

    let cutReason = isCut ? `Only the first ${parts.length} parts were sent.` : undefined;
    for (const text of parts.slice(delivery.parts_sent)) {
      const index = delivery.parts_sent;
      const place = { index, isFirst: index === 0, isLast: index === parts.length - 1 };
      const result = await channel.send({ ...message, ...place, text }, context.signal);
      if (result.outcome !== 'sent') return result;

      cutReason ??= result.reason;
      delivery.parts_sent++;
      if (delivery.parts_sent < parts.length) store.save(delivery);
    }

    delivery.reason = cutReason ? `${cutReason} The whole text is kept here.` : null;
    return { outcome: 'sent' };
  }

  private record(delivery: Delivery, result: SendResult): void {
    const { name, context, store, onUpdate } = this.options;
    const nowMs = context.clock.now();
    const { attempts } = delivery;

    context.db.transaction(() => {
      if (result.outcome === 'retry' && result.isRateLimited) store.rest(name, nowMs, result.afterMs);
      else if (result.outcome === 'retry' && result.afterMs) store.pause(name, nowMs, result.afterMs);
      else store.endPause(name, nowMs);

      if (result.outcome === 'sent') {
        this.finish({ ...delivery, status: 'sent', finished_at: nowMs });
        store.makeDue(name);
        return;
      }

      const cause = context.secrets.redact(result.reason);
      if (
        result.outcome === 'retry' &&
        (result.isUnconfirmed || attempts < context.config.notifications.max_attempts)
      ) {
        const waitMs = Math.max(store.pauseLeftMs(name, nowMs), retryDelayMs(attempts));
        store.save({ ...delivery, reason: cause, due_at: nowMs + waitMs });
        return;
      }

      const reason =
        result.outcome === 'retry' ? `Gave up after ${plural(attempts, 'attempt')}. ${cause}` : cause;
      this.finish({ ...delivery, status: 'failed', reason, finished_at: nowMs });
      context.log.warn(
        { notification: delivery.notification_id, text: delivery.message },
        `Not sent by ${name}: ${reason}`,
      );
    });
    onUpdate(delivery.notification_id);
  }

  private finish(delivery: Delivery): void {
    const { store, onUpdate } = this.options;
    store.save(delivery);
    for (const id of store.finishDigest(delivery)) onUpdate(id);
  }
}

function retryDelayMs(attempts: number): number {
  return backoffMs(Math.max(attempts, 1), FIRST_RETRY_MS, LONGEST_RETRY_MS);
}
