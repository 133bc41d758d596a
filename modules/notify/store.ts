import { backoffMs, DAY_MS, HOUR_MS, isoTime, MINUTE_MS } from '../../daemon/clock.ts';
import type { Priority } from '../../daemon/lib/plugins/channel.ts';
import type { KeptSince } from '../../daemon/storage/retention-clock.ts';
import type { Store } from '../../daemon/storage/store.ts';
import type { DeliveryKind, DeliveryStatus, Notification } from './responses.ts';

const KEPT_MS = 30 * DAY_MS;
const KEPT_NOTIFICATIONS = 10_000;

/** A minute gives back twelve of ntfy's requests. Its daily allowance takes hours, and each refusal counts towards a ban. */
const FIRST_REST_MS = MINUTE_MS;
const LONGEST_REST_MS = HOUR_MS;
const LONGEST_PAUSE_MS = DAY_MS;

/** What is known of a notification when it is stored. */
export interface NotificationFacts {
  id: string;
  created_at: number;
  source: string;
  priority: Priority;
  title: string | null;
  message: string;
  key: string | null;
  /** JSON. */
  details: string | null;
  ack_within_ms: number | null;
  /** A JSON list of channels. */
  escalate_to: string | null;
  escalate_at: number | null;
}

export interface NotificationRow extends NotificationFacts {
  repeats: number;
  escalated_at: number | null;
  acknowledged_at: number | null;
  snoozed_until: number | null;
}

export interface DeliveryRow {
  id: number;
  notification_id: string;
  channel: string;
  status: DeliveryStatus;
  attempts: number;
  parts_sent: number;
  reason: string | null;
  due_at: number;
  finished_at: number | null;
  kind: DeliveryKind;
  /** The notification that carries it, after quiet hours. Its outcome becomes this one's. */
  digest_id: string | null;
}

export type NewDelivery = Pick<DeliveryRow, 'channel' | 'status' | 'reason' | 'finished_at'>;

/** A delivery with what it is to say. */
export type Delivery = DeliveryRow &
  Pick<NotificationRow, 'source' | 'priority' | 'title' | 'message' | 'details' | 'ack_within_ms'>;

export class OutboxStore {
  private readonly db: Store;

  constructor(db: Store) {
    this.db = db;
  }

  add(notification: NotificationFacts): void {
    this.db.run(
      `INSERT INTO notifications
         (id, created_at, source, priority, title, message, key, details, ack_within_ms, escalate_to, escalate_at)
       VALUES (@id, @created_at, @source, @priority, @title, @message, @key, @details, @ack_within_ms,
         @escalate_to, @escalate_at)`,
      notification,
    );
  }

  addDelivery(id: string, kind: DeliveryKind, delivery: NewDelivery): void {
    this.db.run(
      `INSERT INTO deliveries (notification_id, kind, channel, status, reason, finished_at, due_at)
       VALUES (@id, @kind, @channel, @status, @reason, @finished_at, 0)`,
      { id, kind, ...delivery },
    );
  }

  /**
   * Counts a message as a repeat of an earlier one with its key, and returns that one's id. One that failed
   * everywhere, or was less urgent, stands in for nothing.
   */
  countRepeat(
    message: Pick<NotificationRow, 'key' | 'source' | 'priority'>,
    nowMs: number,
    windowMs: number,
  ): string | undefined {
    return this.db.get<{ id: string }>(
      `UPDATE notifications SET repeats = repeats + 1 WHERE seq = (
         SELECT max(seq) FROM notifications
         WHERE key = @key AND source = @source AND abs(created_at - @nowMs) < @windowMs
           AND (priority = 'urgent' OR @priority <> 'urgent')
           AND EXISTS (SELECT 1 FROM deliveries WHERE notification_id = notifications.id AND status <> 'failed')
       ) RETURNING id`,
      { ...message, nowMs, windowMs },
    )?.id;
  }

  find(id: string): Notification | undefined {
    const row = this.db.get<NotificationRow>('SELECT * FROM notifications WHERE id = ?', id);
    return row && this.describe(row);
  }

  /** Newest first, from before `cursor`. */
  list(cursor: number, limit: number): (NotificationRow & { seq: number })[] {
    return this.db.all('SELECT * FROM notifications WHERE seq < ? ORDER BY seq DESC LIMIT ?', cursor, limit);
  }

  describe(row: NotificationRow): Notification {
    const { id, source, priority, title, message, key, repeats } = row;
    const deliveries = this.db
      .all<DeliveryRow>('SELECT * FROM deliveries WHERE notification_id = ? ORDER BY id', id)
      .map(({ channel, status, attempts, reason, due_at, finished_at, kind, digest_id }) => ({
        channel,
        status,
        attempts,
        reason,
        kind,
        digest_id,
        next_attempt_at: status === 'pending' && due_at > 0 ? isoTime(due_at) : null,
        finished_at: isoTime(finished_at),
      }));
    return {
      id,
      created_at: isoTime(row.created_at),
      source,
      priority,
      title,
      message,
      key,
      repeats,
      escalate_at: isoTime(row.escalate_at),
      escalated_at: isoTime(row.escalated_at),
      acknowledged_at: isoTime(row.acknowledged_at),
      snoozed_until: isoTime(row.snoozed_until),
      deliveries,
    };
  }

  channelsWithWork(): string[] {
    const sql = "SELECT DISTINCT channel FROM deliveries WHERE status = 'pending'";
    return this.db.all<{ channel: string }>(sql).map(({ channel }) => channel);
  }

  pendingCount(): number {
    return (
      this.db.get<{ count: number }>("SELECT count(*) AS count FROM deliveries WHERE status = 'pending'")
        ?.count ?? 0
    );
  }

  waitingFor(channel: string): number {
    const sql =
      "SELECT count(*) AS count FROM deliveries WHERE channel = ? AND status = 'pending' AND digest_id IS NULL";
    return this.db.get<{ count: number }>(sql, channel)?.count ?? 0;
  }

  /** The oldest delivery that is due, urgent ones first, or failing that, the one due soonest. */
  nextDelivery(channel: string, nowMs: number): Delivery | undefined {
    return this.db.get(
      `SELECT deliveries.*, source, priority, title, message, details, ack_within_ms
       FROM deliveries JOIN notifications ON notifications.id = notification_id
       WHERE deliveries.id = (
         SELECT deliveries.id FROM deliveries JOIN notifications ON notifications.id = notification_id
         WHERE channel = ? AND status = 'pending' AND digest_id IS NULL
         ORDER BY max(due_at, ?), priority <> 'urgent', deliveries.id LIMIT 1
       )`,
      channel,
      nowMs,
    );
  }

  save({ id, status, attempts, parts_sent, reason, due_at, finished_at }: DeliveryRow): void {
    this.db.run(
      `UPDATE deliveries SET status = @status, attempts = @attempts, parts_sent = @parts_sent, reason = @reason,
         due_at = @due_at, finished_at = @finished_at WHERE id = @id`,
      { id, status, attempts, parts_sent, reason, due_at, finished_at },
    );
  }

  /** Gives a digest's outcome to the deliveries in it. Returns their notifications. */
  finishDigest({ notification_id, status, attempts, reason, finished_at }: DeliveryRow): string[] {
    return this.db
      .all<{ notification_id: string }>(
        `UPDATE deliveries SET status = @status, attempts = attempts + @attempts,
           reason = coalesce(@reason, reason), finished_at = @finished_at
         WHERE digest_id = @notification_id AND status = 'pending' RETURNING notification_id`,
        { notification_id, status, attempts, reason, finished_at },
      )
      .map((row) => row.notification_id);
  }

  /** Ends the back-off of everything that waits for a channel. */
  makeDue(channel: string): void {
    this.db.run(
      "UPDATE deliveries SET due_at = 0 WHERE channel = ? AND status = 'pending' AND due_at > 0",
      channel,
    );
  }

  /** Forgets a pause that is over, and the 429s that led to it. */
  endPause(channel: string, nowMs: number): void {
    this.db.run('DELETE FROM channel_pauses WHERE channel = ? AND until <= ?', channel, nowMs);
  }

  /** How long the channel is still held. If the clock has been put back to before the pause, that begins again. */
  pauseLeftMs(channel: string, nowMs: number): number {
    const sql = 'SELECT since, until FROM channel_pauses WHERE channel = ?';
    const { since = 0, until = 0 } = this.db.get<{ since: number; until: number }>(sql, channel) ?? {};
    if (nowMs >= since) return Math.max(0, until - nowMs);

    this.pause(channel, nowMs, until - since);
    return until - since;
  }

  pause(channel: string, nowMs: number, lengthMs: number): void {
    this.db.run(
      `INSERT INTO channel_pauses (channel, since, until) VALUES (?, ?, ?)
       ON CONFLICT DO UPDATE SET since = excluded.since, until = excluded.until`,
      channel,
      nowMs,
      nowMs + Math.min(lengthMs, LONGEST_PAUSE_MS),
    );
  }

  /** Pauses a channel after a 429: for as long as the service asked, or else for twice as long as the last time. */
  rest(channel: string, nowMs: number, askedMs: number | undefined): void {
    const sql = 'SELECT rate_limits FROM channel_pauses WHERE channel = ?';
    const count = (this.db.get<{ rate_limits: number }>(sql, channel)?.rate_limits ?? 0) + 1;
    const restMs = askedMs || backoffMs(count, FIRST_REST_MS, LONGEST_REST_MS);

    this.pause(channel, nowMs, Math.max(restMs, this.pauseLeftMs(channel, nowMs)));
    this.db.run('UPDATE channel_pauses SET rate_limits = ? WHERE channel = ?', count, channel);
  }

  /** What still waits to be sent is kept, however old, and so is a key that still stops repeats. */
  prune(keptSince: KeptSince, keysSinceMs: number): void {
    this.db.run(
      `DELETE FROM notifications
       WHERE ((created_at < ? AND (key IS NULL OR created_at < ?)) OR seq <= (SELECT max(seq) FROM notifications) - ?)
         AND escalate_at IS NULL AND snoozed_until IS NULL
         AND id NOT IN (SELECT notification_id FROM deliveries WHERE status IN ('pending', 'held'))`,
      keptSince(KEPT_MS),
      keysSinceMs,
      KEPT_NOTIFICATIONS,
    );
  }
}
