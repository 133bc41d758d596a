import type { Store } from '../../daemon/storage/store.ts';
import type { DeliveryRow, NotificationRow } from './store.ts';

export type HeldDelivery = Pick<DeliveryRow, 'id' | 'notification_id' | 'parts_sent'> &
  Pick<NotificationRow, 'created_at' | 'source' | 'title'> & { excerpt: string };

const IS_NOT_HELD = "id NOT IN (SELECT notification_id FROM deliveries WHERE status = 'held')";

/** The SQL of what waits for a time: held deliveries, escalations and snoozes. */
export class FollowUpStore {
  private readonly db: Store;

  constructor(db: Store) {
    this.db = db;
  }

  /** Holds what waits for a channel, except urgent messages. Returns their notifications. */
  hold(channel: string): string[] {
    return this.db
      .all<{ notification_id: string }>(
        `UPDATE deliveries SET status = 'held'
         WHERE channel = ? AND status = 'pending' AND digest_id IS NULL
           AND (SELECT priority FROM notifications WHERE notifications.id = notification_id) <> 'urgent'
         RETURNING notification_id`,
        channel,
      )
      .map((row) => row.notification_id);
  }

  heldChannels(): string[] {
    const sql = "SELECT DISTINCT channel FROM deliveries WHERE status = 'held'";
    return this.db.all<{ channel: string }>(sql).map(({ channel }) => channel);
  }

  heldFor(channel: string, excerptLength: number): HeldDelivery[] {
    return this.db.all(
      `SELECT deliveries.id, notification_id, parts_sent, created_at, source, title,
         substr(message, 1, ?) AS excerpt
       FROM deliveries JOIN notifications ON notifications.id = notification_id
       WHERE channel = ? AND status = 'held' ORDER BY deliveries.id`,
      excerptLength,
      channel,
    );
  }

  /** `reason` says what the digest leaves out of it. */
  putInDigest(id: number, digestId: string, reason: string | null): void {
    this.db.run('UPDATE deliveries SET digest_id = ?, reason = ? WHERE id = ?', digestId, reason, id);
  }

  /** The time to acknowledge starts afresh, since the user has not yet had the message. */
  release({ id, notification_id }: HeldDelivery, nowMs: number): void {
    this.db.run("UPDATE deliveries SET status = 'pending', due_at = 0 WHERE id = ?", id);
    this.db.run(
      'UPDATE notifications SET escalate_at = ? + ack_within_ms WHERE id = ? AND escalate_at IS NOT NULL',
      nowMs,
      notification_id,
    );
  }

  /** After the clock is put back, nothing has longer to be acknowledged than it was given. */
  limitTimeToAcknowledge(nowMs: number): void {
    this.db.run(
      `UPDATE notifications SET escalate_at = @nowMs + ack_within_ms
       WHERE escalate_at IS NOT NULL AND escalate_at > @nowMs + ack_within_ms`,
      { nowMs },
    );
  }

  takeEscalations(nowMs: number): NotificationRow[] {
    return this.db.all(
      `UPDATE notifications SET escalate_at = NULL, escalated_at = @nowMs
       WHERE escalate_at <= @nowMs AND ${IS_NOT_HELD} RETURNING *`,
      { nowMs },
    );
  }

  takeReminders(nowMs: number): NotificationRow[] {
    return this.db.all(
      `UPDATE notifications SET snoozed_until = NULL, escalate_at = @nowMs + ack_within_ms
       WHERE snoozed_until <= @nowMs RETURNING *`,
      { nowMs },
    );
  }

  /** The channels that a notification first went to, less those on which it still waits. */
  reminderChannels(id: string): string[] {
    return this.db
      .all<{ channel: string }>(
        `SELECT channel FROM deliveries WHERE notification_id = ? GROUP BY channel
         HAVING max(kind = 'first') AND NOT max(status IN ('pending', 'held')) ORDER BY min(id)`,
        id,
      )
      .map(({ channel }) => channel);
  }

  nextDueMs(): number | undefined {
    return (
      this.db.get<{ due: number | null }>(
        `SELECT min(due) AS due FROM (
           SELECT escalate_at AS due FROM notifications WHERE escalate_at IS NOT NULL AND ${IS_NOT_HELD}
           UNION ALL SELECT snoozed_until FROM notifications WHERE snoozed_until IS NOT NULL
         )`,
      )?.due ?? undefined
    );
  }

  acknowledge(id: string, nowMs: number): void {
    this.db.run(
      `UPDATE notifications SET acknowledged_at = coalesce(acknowledged_at, ?), escalate_at = NULL,
         snoozed_until = NULL WHERE id = ?`,
      nowMs,
      id,
    );
    this.db.run(
      "DELETE FROM deliveries WHERE notification_id = ? AND status = 'held' AND kind <> 'first'",
      id,
    );
    this.db.run('DELETE FROM button_codes WHERE notification_id = ?', id);
  }

  snooze(id: string, untilMs: number): void {
    this.db.run(
      'UPDATE notifications SET snoozed_until = ?, escalate_at = NULL, acknowledged_at = NULL WHERE id = ?',
      untilMs,
      id,
    );
  }
}
