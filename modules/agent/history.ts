import { hash } from 'node:crypto';
import { relative } from 'node:path';
import { isoTime } from '../../daemon/clock.ts';
import { matchExpressions } from '../../daemon/lib/text/search-text.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { Store } from '../../daemon/storage/store.ts';
import { decodeText, readFileBytes } from '../../daemon/text-file.ts';
import type { ChangeList } from './responses.ts';

const CHANGES_LISTED = 20;
const DIFF_BYTES = 256 * 1024;

export function findConversations(db: Store, query: string, limit: number): { id: string; title: string }[] {
  const chats = matchExpressions(query)
    .slice(0, 2)
    .flatMap((expression) =>
      db.all<{ id: string; title: string }>(
        `SELECT id, coalesce(title, 'Untitled') AS title FROM conversations
         WHERE parent_id IS NULL AND (instr(lower(title), lower(@query)) OR id IN (
           SELECT conversation_id FROM turns WHERE id IN (SELECT rowid FROM turn_search WHERE turn_search MATCH @expression)
         )) ORDER BY updated_at DESC LIMIT @limit`,
        { query, expression, limit },
      ),
    );
  return [...new Map(chats.map((chat) => [chat.id, chat])).values()].slice(0, limit);
}

export function fileChanges(
  { db, paths, secrets }: Pick<ModuleContext, 'db' | 'paths' | 'secrets'>,
  conversationId: string,
): ChangeList {
  const rows = db.all<{
    id: number;
    at: number;
    path: string;
    after_hash: string | null;
    before: Buffer | null;
    count: number;
  }>(
    `SELECT *, (SELECT count(*) FROM file_changes WHERE conversation_id = @conversationId) AS count
     FROM file_changes WHERE conversation_id = @conversationId ORDER BY id DESC LIMIT ${CHANGES_LISTED}`,
    { conversationId },
  );
  const textOf = (bytes: Buffer | null): string | null => {
    try {
      return bytes && bytes.length > DIFF_BYTES ? null : secrets.redact(bytes ? decodeText(bytes) : '');
    } catch {
      return null;
    }
  };

  // What a change left is what the next one replaced, or else what is on the disk now.
  const later = new Map<string, Buffer | null>();
  const changes = rows.map(({ id, at, path, after_hash, before }) => {
    const after = later.has(path) ? (later.get(path) ?? null) : bytesOnDisk(path);
    later.set(path, before);
    const nearby = relative(paths.root, path);
    return {
      id,
      at: isoTime(at),
      path: nearby.startsWith('..') ? path : nearby,
      before: textOf(before),
      after: (after && hash('sha1', after)) === after_hash ? textOf(after) : null,
    };
  });
  return { count: rows[0]?.count ?? 0, changes };
}

function bytesOnDisk(path: string): Buffer | null {
  try {
    return readFileBytes(path, { followLink: false }).bytes;
  } catch {
    return null;
  }
}
