import { type Cancel, MINUTE_MS, SECOND_MS } from '../../daemon/clock.ts';
import type { NewNotification } from '../../daemon/lib/plugins/channel.ts';
import { clockTime } from '../../daemon/lib/time/wall-time.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { truncate } from '../../daemon/text.ts';
import { restNote } from './channel.ts';
import { FollowUpStore, type HeldDelivery } from './follow-up-store.ts';
import { LONGEST_TIMER_MS } from './queue.ts';
import type { DeliveryKind } from './responses.ts';
import type { NotificationRow } from './store.ts';

export const DIGEST_SOURCE = 'digest';

/** One long message must not crowd the others out of a digest. */
const DIGEST_ENTRY_LENGTH = 2000;
const ENTRY_CUT_REASON = `Only the first ${DIGEST_ENTRY_LENGTH} characters were in the digest. The whole text is kept here.`;
const ENTRY_GAP = '\n\n';

/** What is later than this fell due while Pulse was asleep or down. */
const OVERDUE_MS = 2 * SECOND_MS;

export interface Sender {
  isQuiet(): boolean;
  digestCapacity(channel: string): number;
  send(notification: NewNotification): string;
  deliver(notification: NotificationRow, channels: string[], kind: DeliveryKind): void;
  wake(channel: string): void;
  announce(id: string): void;
  /** Starts each channel's `catchUp`, and gives those that have something to do. */
  catchUp(): Promise<void>[];
}

/** Sends what waited for a time: the end of quiet hours, of a snooze, or of the time to acknowledge. */
export class FollowUps {
  private cancelTimer: Cancel | undefined;
  private isCatchingUp = false;
  private readonly context: ModuleContext;
  private readonly store: FollowUpStore;
  private readonly sender: Sender;

  constructor(context: ModuleContext, sender: Sender) {
    this.context = context;
    this.store = new FollowUpStore(context.db);
    this.sender = sender;
  }

  hold(channel: string): void {
    const ids = this.store.hold(channel);
    for (const id of ids) this.sender.announce(id);
    if (ids.length > 0) this.watch();
  }

  acknowledge(id: string): void {
    this.context.db.transaction(() => this.store.acknowledge(id, this.context.clock.now()));
    this.sender.announce(id);
  }

  snooze(id: string, untilMs: number): void {
    this.store.snooze(id, untilMs);
    this.sender.announce(id);
    this.watch();
  }

  /** What is overdue may have been acknowledged on the phone long ago, so that is asked first. */
  runDue(): void {
    if (this.isCatchingUp) return;

    const { context, store, sender } = this;
    const isOverdue = (store.nextDueMs() ?? Infinity) < context.clock.now() - OVERDUE_MS;
    const catchingUp = isOverdue ? sender.catchUp() : [];
    if (catchingUp.length === 0) {
      this.sendDue();
      return;
    }

    this.isCatchingUp = true;
    context.background(async () => {
      await Promise.all(catchingUp);
      this.isCatchingUp = false;
      if (!context.signal.aborted) this.sendDue();
    });
  }

  private sendDue(): void {
    const { context, store, sender } = this;
    const nowMs = context.clock.now();

    context.db.transaction(() => {
      if (!sender.isQuiet()) for (const channel of store.heldChannels()) this.release(channel, nowMs);

      for (const notification of store.takeReminders(nowMs)) {
        sender.deliver(notification, store.reminderChannels(notification.id), 'reminder');
        sender.announce(notification.id);
      }
      store.limitTimeToAcknowledge(nowMs);
      for (const notification of store.takeEscalations(nowMs)) {
        sender.deliver(notification, JSON.parse(notification.escalate_to ?? '[]'), 'escalation');
        sender.announce(notification.id);
      }
    });
    this.watch();
  }

  /** Sets the timer. There is none while nothing waits. */
  watch(): void {
    const { clock } = this.context;
    const nowMs = clock.now();
    // Quiet hours end on a whole minute.
    const releaseMs = this.store.heldChannels().length > 0 ? MINUTE_MS - (nowMs % MINUTE_MS) : Infinity;
    const waitMs = Math.min(releaseMs, (this.store.nextDueMs() ?? Infinity) - nowMs);

    this.cancelTimer?.();
    if (waitMs === Infinity) return;
    this.cancelTimer = clock.after(Math.min(Math.max(waitMs, 0), LONGEST_TIMER_MS), () => this.runDue());
  }

  private release(channel: string, nowMs: number): void {
    const held = this.store.heldFor(channel, DIGEST_ENTRY_LENGTH + 1);
    // An earlier night's digest, and a message that is half sent, go on by themselves.
    const entries = held.filter(({ source, parts_sent }) => source !== DIGEST_SOURCE && parts_sent === 0);

    for (const group of this.pack(entries, this.sender.digestCapacity(channel))) {
      if (group.length < 2) continue;

      const digestId = this.sender.send({
        source: DIGEST_SOURCE,
        title: `${group.length} messages from quiet hours`,
        message: group.map((entry) => this.digestEntry(entry)).join(ENTRY_GAP),
        channels: [channel],
      });
      for (const { id, excerpt } of group)
        this.store.putInDigest(id, digestId, excerpt.length > DIGEST_ENTRY_LENGTH ? ENTRY_CUT_REASON : null);
    }

    for (const delivery of held) {
      this.store.release(delivery, nowMs);
      this.sender.announce(delivery.notification_id);
    }
    this.sender.wake(channel);
  }

  /** Groups entries in order, so that each group of several fits the capacity. */
  private pack(entries: HeldDelivery[], capacity: number): HeldDelivery[][] {
    const groups: HeldDelivery[][] = [];
    let room = 0;
    for (const entry of entries) {
      const { length } = this.digestEntry(entry);
      if (length > room) {
        groups.push([]);
        room = capacity;
      }
      groups.at(-1)?.push(entry);
      room -= length + ENTRY_GAP.length;
    }
    return groups;
  }

  private digestEntry({ notification_id, created_at, title, excerpt }: HeldDelivery): string {
    const start = truncate(excerpt, DIGEST_ENTRY_LENGTH);
    const text = start === excerpt ? start : `${start} ${restNote(notification_id)}`;
    return `${clockTime(created_at, this.context.timezone)} ${title ? `${title}: ` : ''}${text}`;
  }
}
