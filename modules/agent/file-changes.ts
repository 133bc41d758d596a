import { hash } from 'node:crypto';
import { mkdirSync, rmSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { DAY_MS } from '../../daemon/clock.ts';
import { codeOf } from '../../daemon/errors.ts';
import { isInside, realPath } from '../../daemon/lib/files/real-path.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { KeptSince } from '../../daemon/storage/retention-clock.ts';
import { readFileBytes } from '../../daemon/text-file.ts';
import { writeFileAtomically } from '../../daemon/write-file.ts';

const KEPT_MS = 30 * DAY_MS;

interface Change {
  id: number;
  path: string;
  /** Null for a file that was removed. */
  after_hash: string | null;
  /** Null for a file that was created. */
  before: Buffer | null;
}

export function hashOf(bytes: Buffer | undefined): string | null {
  return bytes ? hash('sha1', bytes) : null;
}

/** The bytes of a file, or `undefined` when there is none. */
export function bytesAt(path: string): Buffer | undefined {
  try {
    return readFileBytes(path, { followLink: false }).bytes;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

export function pruneChanges({ db }: ModuleContext, keptSince: KeptSince): void {
  db.run('DELETE FROM file_changes WHERE at < ?', keptSince(KEPT_MS));
}

/** Knows which version of a file a conversation has seen, and keeps what each change replaced. All paths are real ones. */
export class FileChanges {
  private readonly context: ModuleContext;

  constructor(context: ModuleContext) {
    this.context = context;
  }

  noteRead(conversationId: string, path: string, bytes: Buffer): void {
    const { db } = this.context;
    db.withoutSync(() =>
      db.run('INSERT OR REPLACE INTO file_reads VALUES (?, ?, ?)', conversationId, path, hashOf(bytes)),
    );
  }

  requireCurrentRead(conversationId: string, path: string, bytes: Buffer): void {
    const sql = 'SELECT hash FROM file_reads WHERE conversation_id = ? AND path = ?';
    const seen = this.context.db.get<{ hash: string }>(sql, conversationId, path)?.hash;
    if (seen === undefined) throw new Error('Read the file before you change it.');
    if (seen !== hashOf(bytes)) throw new Error('The file has changed since you read it. Read it again.');
  }

  /** Replaces `before` with `after`, where `undefined` is no file. What it replaces is stored first. */
  async apply(
    rootId: string,
    path: string,
    before: Buffer | undefined,
    after: Buffer | undefined,
  ): Promise<void> {
    const { db, clock } = this.context;
    const { id } = db.run(
      'INSERT INTO file_changes VALUES (NULL, ?, ?, ?, ?, ?)',
      rootId,
      clock.now(),
      path,
      hashOf(after),
      before ?? null,
    );
    try {
      await this.replace(path, hashOf(before), after);
    } catch (error) {
      db.run('DELETE FROM file_changes WHERE id = ?', id);
      throw error;
    }
  }

  /** Reverts the latest change that is not yet undone. `undefined` when there is none. */
  async undo(
    rootId: string,
  ): Promise<{ path: string; outcome: 'restored' | 'removed' | 'changed since' } | undefined> {
    const { db } = this.context;
    const change = db.get<Change>(
      'SELECT * FROM file_changes WHERE conversation_id = ? ORDER BY id DESC LIMIT 1',
      rootId,
    );
    if (!change) return undefined;

    const { path, before, after_hash } = change;
    const current = hashOf(bytesAt(path));
    // A crash may have come between the record and the write.
    if (current !== hashOf(before ?? undefined)) {
      if (current !== after_hash) return { path, outcome: 'changed since' };
      await this.replace(path, after_hash, before ?? undefined);
    }
    this.forgetLatest(rootId);
    return { path, outcome: before ? 'restored' : 'removed' };
  }

  /** Whether there was one. */
  forgetLatest(rootId: string): boolean {
    return (
      this.context.db.run(
        'DELETE FROM file_changes WHERE id = (SELECT max(id) FROM file_changes WHERE conversation_id = ?)',
        rootId,
      ).changes > 0
    );
  }

  /** Writes or removes a file, provided that it is still the expected version and still at that path. */
  async replace(path: string, expectedHash: string | null, content: Buffer | undefined): Promise<void> {
    const check = (): void => {
      if (realPath(path) !== path) throw new Error('The path now leads somewhere else.');
      if (hashOf(bytesAt(path)) !== expectedHash)
        throw new Error('The file has changed meanwhile. Read it again.');
    };
    check();

    if (content) {
      mkdirSync(dirname(path), { recursive: true });
      await writeFileAtomically(path, content, { beforeReplace: check });
    } else {
      rmSync(path, { force: true });
    }
    this.updateIndex(path);
  }

  /** The watcher would see it in a moment, but the very next call may be a search. */
  private updateIndex(path: string): void {
    const user = realPath(this.context.paths.user);
    try {
      if (isInside(user, path)) this.context.use('user-index')?.refresh(relative(user, path));
    } catch {
      // It is not a file that the index holds.
    }
  }
}
