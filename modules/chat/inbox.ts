import { DAY_MS } from '../../daemon/clock.ts';
import type { IncomingMessage } from '../../daemon/lib/plugins/surface.ts';
import type { Store } from '../../daemon/storage/store.ts';

const KEPT_MS = 30 * DAY_MS;

export type Outcome = 'answered' | 'failed' | 'interrupted' | 'dropped';

export interface StoredMessage {
  id: number;
  surface: string;
  chat: string;
  sender: string;
  text: string;
  /** JSON. */
  content: string | null;
  /** Once it is `running` it may have had effects, and is never begun again. */
  status: 'waiting' | 'running' | Outcome;
  turn_id: number | null;
  draft: string | null;
  /** Kept only until the outbox has it. */
  reply: string | null;
  /** Set when the reply goes to the sender's private chat, and not to the group where it was asked for. */
  reply_chat: string | null;
  notification_id: string | null;
  received_at: number;
  finished_at: number | null;
}

export class Inbox {
  private readonly db: Store;

  constructor(db: Store) {
    this.db = db;
  }

  add(surface: string, { id, chat, sender, text, content }: IncomingMessage, nowMs: number): void {
    // A command's turn holds what the command expands to, which may be anyone's words.
    const isTyped = Number(content === undefined && !text.trimStart().startsWith('/'));
    this.db.run(
      `INSERT OR IGNORE INTO chat_messages (surface, external_id, chat, sender, text, content, is_typed, received_at)
       VALUES (@surface, @id, @chat, @sender, @text, @content, @isTyped, @nowMs)`,
      { surface, id, chat, sender, text, content: JSON.stringify(content) ?? null, isTyped, nowMs },
    );
  }

  unfinished(status: 'waiting' | 'running'): StoredMessage[] {
    return this.db.all(
      'SELECT * FROM chat_messages WHERE finished_at IS NULL AND status = ? ORDER BY id',
      status,
    );
  }

  /** The ids of the turns, from this one on, whose message was nothing but the user's own typing. */
  typedTurns(firstTurnId: number): number[] {
    return this.db
      .all<{ turn_id: number }>(
        'SELECT turn_id FROM chat_messages WHERE is_typed AND turn_id >= ?',
        firstTurnId,
      )
      .map(({ turn_id }) => turn_id);
  }

  newestId(): number {
    return this.db.get<{ id: number | null }>('SELECT max(id) AS id FROM chat_messages')?.id ?? 0;
  }

  begin(id: number, turnId: number | null = null): void {
    this.db.run("UPDATE chat_messages SET status = 'running', turn_id = ? WHERE id = ?", turnId, id);
  }

  setDraft(id: number, draft: string | null): void {
    this.db.withoutSync(() => this.db.run('UPDATE chat_messages SET draft = ? WHERE id = ?', draft, id));
  }

  /** Sends the reply elsewhere, unless the message became a turn: the model knows who reads its answer. */
  redirectOutput(id: number, chat: string): void {
    this.db.run('UPDATE chat_messages SET reply_chat = ? WHERE id = ? AND turn_id IS NULL', chat, id);
  }

  /** The text goes, so that deleting a conversation leaves no copy of the message here. */
  finish(id: number, status: Outcome, reply: string | null, nowMs: number): void {
    this.db.run(
      `UPDATE chat_messages SET status = @status, reply = @reply, finished_at = @nowMs, text = '', content = NULL
       WHERE id = @id AND finished_at IS NULL`,
      { id, status, reply, nowMs },
    );
  }

  unsentReplies(): (StoredMessage & { reply: string })[] {
    return this.db.all('SELECT * FROM chat_messages WHERE reply IS NOT NULL ORDER BY id');
  }

  markSent(id: number, notificationId: string): void {
    this.db.run(
      'UPDATE chat_messages SET reply = NULL, notification_id = ? WHERE id = ?',
      notificationId,
      id,
    );
  }

  /** Newest first, from before `cursor`. */
  list(cursor: number, limit: number): StoredMessage[] {
    return this.db.all('SELECT * FROM chat_messages WHERE id < ? ORDER BY id DESC LIMIT ?', cursor, limit);
  }

  /** A message waits this long only when its surface was switched off, and must not then run out of the blue. */
  prune(nowMs: number): void {
    for (const { id, received_at } of this.unfinished('waiting'))
      if (received_at < nowMs - KEPT_MS) this.finish(id, 'dropped', null, nowMs);
    this.db.run('DELETE FROM chat_messages WHERE finished_at < ? AND reply IS NULL', nowMs - KEPT_MS);
  }
}
