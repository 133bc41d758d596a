import { randomUUID } from 'node:crypto';
import { type Cancel, isRecent, MINUTE_MS } from '../../daemon/clock.ts';
import type { Channel, NewNotification, Priority, SendResult } from '../../daemon/lib/plugins/channel.ts';
import type { HealthReport, ModuleContext } from '../../daemon/modules/contract.ts';
import { truncate } from '../../daemon/text.ts';
import { noSuchChannel } from './channel.ts';
import { checkedChannel } from './checked-channel.ts';
import type { NotifyConfig } from './config.ts';
import { DIGEST_SOURCE, FollowUps } from './follow-ups.ts';
import { ChannelQueue } from './queue.ts';
import { isQuiet } from './quiet-hours.ts';
import type { DeliveryKind } from './responses.ts';
import type { NewDelivery, NotificationRow, OutboxStore } from './store.ts';

/** How long messages wait for a channel whose module has stopped. It outlasts that module's back-off. */
const CHANNEL_RETURN_MS = 10 * MINUTE_MS;

const LAST_RANK = 100;

/** Events are kept in their thousands, so they carry only the start of a long message. */
const EVENT_MESSAGE_LENGTH = 2000;

/** The one way out for messages to the user. */
export class Outbox {
  private readonly channels = new Map<string, Channel>();
  private readonly registered: Channel[] = [];
  private readonly removed = new Map<string, { channel: Channel; atMs: number; wasSetUp: boolean }>();
  private readonly queues = new Map<string, ChannelQueue>();
  private readonly receiptListeners = new Set<(receipt: string) => void>();
  private readonly followUps: FollowUps;
  private isOpen = false;
  private readonly context: ModuleContext<NotifyConfig>;
  private readonly store: OutboxStore;

  constructor(context: ModuleContext<NotifyConfig>, store: OutboxStore) {
    this.context = context;
    this.store = store;
    this.followUps = new FollowUps(context, {
      isQuiet: () => this.isQuiet(),
      digestCapacity: (name) => this.channels.get(name)?.digestCapacity ?? Infinity,
      send: (notification) => this.send(notification),
      deliver: (notification, channels, kind) => this.deliver(notification, channels, kind),
      wake: (name) => this.wake(name),
      announce: (id) => this.announce(id),
      catchUp: () => [...this.channels.values()].flatMap((channel) => channel.catchUp?.() ?? []),
    });
  }

  /**
   * Stores the notification, within the caller's transaction if there is one, and returns its id. A repeat of
   * a recent `key` gives the earlier id.
   */
  send(notification: NewNotification): string {
    const { context, store } = this;
    const { source, channels, key = null, priority = 'normal', ackWithinMs, receipt } = notification;
    const { key_window_ms, escalate_to } = context.config.notifications;
    const nowMs = context.clock.now();

    return context.db.transaction(() => {
      const earlierId =
        key === null ? undefined : store.countRepeat({ key, source, priority }, nowMs, key_window_ms);
      const id = earlierId ?? randomUUID();
      if (!earlierId) {
        const escalateTo = notification.escalateTo ?? escalate_to ?? this.defaultChannels();
        store.add({
          id,
          created_at: nowMs,
          source,
          priority,
          title: notification.title?.toWellFormed() ?? null,
          message: notification.message.toWellFormed(),
          key,
          details: JSON.stringify(notification.details) ?? null,
          ack_within_ms: ackWithinMs ?? null,
          escalate_to: ackWithinMs ? JSON.stringify(escalateTo) : null,
          escalate_at: ackWithinMs ? nowMs + ackWithinMs : null,
        });
        this.deliver({ id, source, priority }, channels?.length ? channels : this.defaultChannels(), 'first');
        if (ackWithinMs) this.followUps.watch();
      }

      if (receipt) for (const listener of this.receiptListeners) listener(receipt);
      this.announce(id);
      return id;
    });
  }

  /** Calls back, inside the transaction that stores it, with the `receipt` of each notification that has one. */
  onReceipt(listener: (receipt: string) => void): Cancel {
    this.receiptListeners.add(listener);
    return () => this.receiptListeners.delete(listener);
  }

  /** Nothing more is sent about it. */
  acknowledge(id: string): void {
    this.followUps.acknowledge(id);
  }

  snooze(id: string, untilMs: number): void {
    this.followUps.snooze(id, untilMs);
  }

  isSetUp(name: string): boolean {
    return !('outcome' in this.resolve(name));
  }

  /** It stands in for an earlier channel of the same name, until it is removed. */
  registerChannel(given: Channel): Cancel {
    const channel = checkedChannel(given);
    const { name } = channel;
    this.registered.push(channel);
    this.channels.set(name, channel);
    this.removed.delete(name);
    this.wake(name);

    return () => {
      if (!this.registered.includes(channel)) return;
      this.registered.splice(this.registered.indexOf(channel), 1);
      const earlier = this.registered.findLast((other) => other.name === name);
      if (earlier) return void this.channels.set(name, earlier);

      this.removed.set(name, { channel, atMs: this.context.clock.now(), wasSetUp: this.isSetUp(name) });
      this.channels.delete(name);
    };
  }

  defaultChannels(): string[] {
    // A channel whose module is restarting keeps its place, so that the message waits for it.
    const returning = [...this.removed.values()].filter(
      ({ channel, wasSetUp }) => wasSetUp && this.mayReturn(channel.name),
    );
    const setUp = [...this.channels.values()].filter(({ name }) => this.isSetUp(name));
    const defaults = [...setUp, ...returning.map(({ channel }) => channel)]
      .filter(({ isDefault }) => isDefault)
      .sort((a, b) => (a.rank ?? LAST_RANK) - (b.rank ?? LAST_RANK));
    const names = defaults.length > 0 ? defaults.map(({ name }) => name) : ['log'];
    return this.context.config.notifications.default_channels ?? names;
  }

  /** Why a name is not that of a channel, if it is not. */
  unknownChannel(written: string): string | undefined {
    const name = channelName(written);
    if (this.channels.has(name) || this.mayReturn(name)) return undefined;
    return noSuchChannel(name, [...this.channels.keys()]);
  }

  /** Starts sending, or tries again at once after a setting has changed. */
  sendWaiting({ skipBackoff = false } = {}): void {
    this.isOpen = true;
    this.followUps.runDue();
    for (const name of this.store.channelsWithWork()) {
      if (skipBackoff) this.store.makeDue(name);
      this.wake(name);
    }
  }

  health(): HealthReport {
    const problems = [...this.queues].flatMap(([name, { problem }]) =>
      problem && !this.channels.get(name)?.isLocalDevice && !this.channels.get(name)?.missingSetting?.()
        ? [`The ${name} channel is failing: ${problem}`]
        : [],
    );
    return {
      pending: this.store.pendingCount(),
      quiet_hours: this.isQuiet(),
      problem: problems.join(' ') || undefined,
    };
  }

  private deliver(
    { id, source, priority }: Pick<NotificationRow, 'id' | 'source' | 'priority'>,
    channels: string[],
    kind: DeliveryKind,
  ): void {
    for (const name of new Set(channels.map(channelName))) {
      const delivery = this.newDelivery(name, source, priority);
      this.store.addDelivery(id, kind, delivery);
      if (delivery.status === 'held') this.followUps.watch();
      if (delivery.status === 'pending') this.wake(name);
    }
  }

  private newDelivery(channel: string, source: string, priority: Priority): NewDelivery {
    const waiting = { channel, reason: null, finished_at: null };
    if (priority !== 'urgent' && this.holds(channel)) return { ...waiting, status: 'held' };

    const { maxWaiting } = this.channels.get(channel) ?? {};
    // A digest always has a place, since the messages in it wait for its outcome.
    if (
      !maxWaiting ||
      source === DIGEST_SOURCE ||
      this.store.waitingFor(channel) < maxWaiting * (priority === 'urgent' ? 2 : 1)
    )
      return { ...waiting, status: 'pending' };

    const reason = `The ${channel} queue is full: ${maxWaiting} messages are waiting. Send fewer.`;
    this.context.log.warn(reason);
    return { channel, status: 'failed', reason, finished_at: this.context.clock.now() };
  }

  private isQuiet(): boolean {
    const { config, clock, timezone } = this.context;
    return isQuiet(config.notifications.quiet_hours, clock.now(), timezone);
  }

  /** A channel that cannot send is not held, so that its failure shows at once. */
  private holds(name: string): boolean {
    return this.isQuiet() && !this.channels.get(name)?.isSilent && this.isSetUp(name);
  }

  private wake(name: string): void {
    if (!this.isOpen) return;

    const { context, store } = this;
    const queue =
      this.queues.get(name) ??
      new ChannelQueue({
        name,
        context,
        store,
        resolve: () => this.resolve(name),
        holdIfQuiet: () => this.holds(name) && this.followUps.hold(name),
        onUpdate: (id) => this.announce(id),
      });
    this.queues.set(name, queue);
    queue.wake();
  }

  private resolve(name: string): Channel | SendResult {
    const channel = this.channels.get(name);
    if (!channel) {
      const unknown = this.unknownChannel(name);
      return unknown
        ? { outcome: 'refused', reason: unknown }
        : { outcome: 'retry', reason: `The module that provides ${name} is not running.` };
    }

    const missing = channel.missingSetting?.();
    return missing
      ? { outcome: 'refused', reason: `The ${name} channel is not set up. ${missing}` }
      : channel;
  }

  private mayReturn(name: string): boolean {
    return isRecent(this.removed.get(name)?.atMs ?? -Infinity, this.context.clock.now(), CHANNEL_RETURN_MS);
  }

  private announce(id: string): void {
    const notification = this.store.find(id);
    if (!notification) return;

    const data = { ...notification, message: truncate(notification.message, EVENT_MESSAGE_LENGTH) };
    this.context.events.emit('notification.updated', data, { audience: notification.source });
  }
}

function channelName(written: string): string {
  return written.trim().toLowerCase();
}
