import { toPage } from '../../daemon/http/api.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { findEvents } from '../../daemon/storage/event-history.ts';
import { findConversations } from '../agent/offline.ts';
import { findMessages } from '../notify/offline.ts';

// These use what the other modules offer offline, so that a page has its history even while one of them is down.

export { fileChanges, spendHistory } from '../agent/offline.ts';
export { timeline } from '../cron/offline.ts';
export { waitingMessages } from '../notify/offline.ts';

export function storedEvents(
  { db }: ModuleContext,
  {
    prefix,
    status,
    cursor,
    limit,
  }: { prefix: string; status?: string | undefined; cursor: number; limit: number },
) {
  const statuses = status === undefined ? null : [status];
  const found = findEvents(db, { prefix, statuses, beforeSeq: cursor, limit: limit + 1 });
  const { rows, next_cursor } = toPage(found, limit, ({ seq }) => seq);
  return { events: rows, next_cursor };
}

export function searchRecords({ db }: ModuleContext, query: string, limit: number) {
  return {
    results: [
      ...findConversations(db, query, limit).map((found) => ({ kind: 'chat' as const, ...found })),
      ...findMessages(db, query, limit).map((found) => ({ kind: 'message' as const, ...found })),
    ],
  };
}
