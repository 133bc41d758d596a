import { isoTime } from '../../daemon/clock.ts';
import type { Store } from '../../daemon/storage/store.ts';
import type { WaitingMessages } from './responses.ts';

const MESSAGES_LISTED = 10;

/** Those that asked to be acknowledged, are urgent, or could not be delivered. */
export function waitingMessages(db: Store): WaitingMessages {
  const rows = db.all<{
    id: string;
    title: string | null;
    message: string;
    at: number;
    failed: number;
    count: number;
  }>(
    `SELECT *, count(*) OVER () AS count FROM (
       SELECT seq, id, title, substr(message, 1, 500) AS message, created_at AS at, ack_within_ms, priority,
         EXISTS (SELECT 1 FROM deliveries WHERE notification_id = notifications.id AND status = 'failed') AS failed
       FROM notifications WHERE acknowledged_at IS NULL AND snoozed_until IS NULL
     ) WHERE ack_within_ms NOT NULL OR priority = 'urgent' OR failed ORDER BY seq DESC LIMIT ?`,
    MESSAGES_LISTED,
  );
  return {
    count: rows[0]?.count ?? 0,
    messages: rows.map(({ id, title, message, at, failed }) => ({
      id,
      title,
      message,
      created_at: isoTime(at),
      has_failed: failed === 1,
    })),
  };
}

export function findMessages(db: Store, query: string, limit: number): { id: string; title: string }[] {
  return db.all(
    `SELECT id, substr(coalesce(title || ': ', '') || message, 1, 120) AS title FROM notifications
     WHERE instr(lower(coalesce(title, '') || ' ' || message), lower(@query)) ORDER BY seq DESC LIMIT @limit`,
    { query, limit },
  );
}
