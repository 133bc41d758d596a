import type { PulseEvent } from '../events.ts';
import type { Store } from './store.ts';

export interface EventQuery {
  type?: string;
  /** What the type starts with. */
  prefix?: string;
  /** Only events whose `data.status` is one of these. */
  statuses?: string[] | null;
  beforeSeq?: number;
  limit: number;
}

/** Stored events, newest first. */
export function findEvents(
  db: Store,
  { type, prefix = '', statuses, beforeSeq, limit }: EventQuery,
): PulseEvent[] {
  const sql = `SELECT json FROM events
    WHERE seq < @beforeSeq AND (@type IS NULL OR type = @type) AND substr(type, 1, length(@prefix)) = @prefix
      AND (@statuses IS NULL OR json ->> '$.data.status' IN (SELECT value FROM json_each(@statuses)))
    ORDER BY seq DESC LIMIT @limit`;
  const rows = db.all<{ json: string }>(sql, {
    type: type ?? null,
    prefix,
    statuses: statuses ? JSON.stringify(statuses) : null,
    beforeSeq: beforeSeq ?? Number.MAX_SAFE_INTEGER,
    limit: Number.isFinite(limit) ? limit : -1,
  });
  return rows.map(({ json }) => JSON.parse(json));
}
