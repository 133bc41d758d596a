import { DAY_MS, isoTime } from '../../daemon/clock.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { KeptSince } from '../../daemon/storage/retention-clock.ts';
import { truncate } from '../../daemon/text.ts';

const KEPT_MS = 90 * DAY_MS;
const KEPT_COUNT = 5000;

export interface SecurityEvent {
  timestamp: string;
  event_type: string;
  tool: string;
  target: string;
  reason: string;
}

export function recordEvent(
  { db, clock, events, secrets }: ModuleContext,
  event: Omit<SecurityEvent, 'timestamp'>,
): void {
  const target = truncate(secrets.redact(event.target), 500);
  const { event_type, tool, reason } = event;
  db.run(
    'INSERT INTO security_events VALUES (NULL, ?, ?, ?, ?, ?)',
    clock.now(),
    event_type,
    tool,
    target,
    reason,
  );
  events.emit('security.event', { ...event, target });
}

export function latestEvents({ db }: ModuleContext, limit: number): SecurityEvent[] {
  const sql =
    'SELECT at, type AS event_type, tool, target, reason FROM security_events ORDER BY id DESC LIMIT ?';
  return db
    .all<Omit<SecurityEvent, 'timestamp'> & { at: number }>(sql, limit)
    .map(({ at, ...event }) => ({ timestamp: isoTime(at), ...event }));
}

export function pruneEvents({ db }: ModuleContext, keptSince: KeptSince): void {
  const sql = 'DELETE FROM security_events WHERE at < ? OR id <= (SELECT max(id) FROM security_events) - ?';
  db.run(sql, keptSince(KEPT_MS), KEPT_COUNT);
}
