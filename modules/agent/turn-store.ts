import { searchableText } from '../../daemon/lib/text/search-text.ts';
import type { Store } from '../../daemon/storage/store.ts';
import { truncate } from '../../daemon/text.ts';
import type { Block, Message } from './gateway/model.ts';
import type { TurnStatus } from './responses.ts';

const TITLE_LENGTH = 80;
const SEARCHED_LENGTH = 50_000;

export interface TurnRow {
  id: number;
  conversation_id: string;
  status: TurnStatus | 'waiting' | 'running';
  reason: string | null;
  /** Null until it has ended, and after a crash. */
  cost_usd: number | null;
  /** Whether the model still sees it. The user always can. */
  in_context: 0 | 1;
  /** Compaction leaves it as it is. */
  pinned: 0 | 1;
  started_at: number;
  finished_at: number | null;
}

export interface StoredMessage extends Message {
  id: number;
  turn_id: number;
  pinned: 0 | 1;
  /** Identifies what came before the conversation when this was written. */
  prefix: string | null;
}

export interface TurnEnding {
  status: TurnStatus;
  reason: string | null;
  costUsd: number;
  /** What search should find the turn by. */
  text: string;
}

/** The turns of conversations, and their messages. */
export class TurnStore {
  private readonly db: Store;

  constructor(db: Store) {
    this.db = db;
  }

  /** Stores the user's message, as a turn that waits, and returns that turn's id. */
  enqueue(conversationId: string, text: string, attached: Block[], nowMs: number): number {
    const title = truncate(text.trim(), TITLE_LENGTH).replace(/\s+/g, ' ');
    return this.db.transaction(() => {
      this.db.run(
        'UPDATE conversations SET updated_at = max(updated_at, ?), title = coalesce(title, ?) WHERE id = ?',
        nowMs,
        title,
        conversationId,
      );
      const sql =
        "INSERT INTO turns (conversation_id, status, in_context, started_at) VALUES (?, 'waiting', 0, ?)";
      const { id } = this.db.run(sql, conversationId, nowMs);
      this.append(id, { role: 'user', content: [{ type: 'text', text }, ...attached] }, null);
      return id;
    });
  }

  start(id: number, nowMs: number): void {
    const sql = "UPDATE turns SET status = 'running', in_context = 1, started_at = ? WHERE id = ?";
    this.db.withoutSync(() => this.db.run(sql, nowMs, id));
  }

  finish(id: number, { status, reason, costUsd, text }: TurnEnding, nowMs: number): void {
    this.db.transaction(() => {
      const sql = 'UPDATE turns SET status = ?, reason = ?, cost_usd = ?, finished_at = ? WHERE id = ?';
      if (this.db.run(sql, status, reason, costUsd, nowMs, id).changes === 0) return;
      this.db.run(
        'INSERT INTO turn_search (rowid, text) VALUES (?, ?)',
        id,
        searchableText(truncate(text, SEARCHED_LENGTH)),
      );
    });
  }

  interruptUnfinished(reason: string, nowMs: number): TurnRow[] {
    return this.db.all(
      "UPDATE turns SET status = 'interrupted', reason = ?, finished_at = ? WHERE status IN ('waiting', 'running') RETURNING *",
      reason,
      nowMs,
    );
  }

  list(conversationId: string): TurnRow[] {
    return this.db.all('SELECT * FROM turns WHERE conversation_id = ? ORDER BY id', conversationId);
  }

  find(id: number): TurnRow | undefined {
    return this.db.get('SELECT * FROM turns WHERE id = ?', id);
  }

  /** The newest that began in the period, oldest first, without subagents'. */
  between(fromMs: number, toMs: number, limit: number): TurnRow[] {
    const sql = `SELECT turns.* FROM turns JOIN conversations ON conversations.id = conversation_id
                 WHERE started_at >= ? AND started_at < ? AND parent_id IS NULL ORDER BY turns.id DESC LIMIT ?`;
    return this.db.all<TurnRow>(sql, fromMs, toMs, limit).reverse();
  }

  leaveOutOfContext(turnIds: number[]): void {
    this.db.run(
      'UPDATE turns SET in_context = 0 WHERE id IN (SELECT value FROM json_each(?))',
      JSON.stringify(turnIds),
    );
  }

  /** False when the conversation has no such turn in its context. */
  setPinned(conversationId: string, turnId: number, isPinned: boolean): boolean {
    const sql = 'UPDATE turns SET pinned = ? WHERE conversation_id = ? AND id = ? AND in_context';
    return this.db.run(sql, Number(isPinned), conversationId, turnId).changes > 0;
  }

  /** The end of the turn waits for the disk, and takes this with it. A power cut before that leaves a shorter turn. */
  append(turnId: number, { role, content }: Message, prefix: string | null): number {
    // The API refuses half of a surrogate pair, and would go on refusing it for the life of the conversation.
    const json = JSON.stringify(content, (_, value) =>
      typeof value === 'string' ? value.toWellFormed() : value,
    );
    const sql = 'INSERT INTO messages (turn_id, role, prefix, content) VALUES (?, ?, ?, ?)';
    return this.db.withoutSync(() => this.db.run(sql, turnId, role, prefix, json).id);
  }

  messages(conversationId: string, { inContextOnly }: { inContextOnly: boolean }): StoredMessage[] {
    return this.select('conversation_id = ? AND in_context >= ?', conversationId, Number(inContextOnly));
  }

  messagesOfTurn(turnId: number): StoredMessage[] {
    return this.select('turns.id = ?', turnId);
  }

  /** Whether any message had one. */
  clearPrefixes(conversationId: string): boolean {
    const sql =
      'UPDATE messages SET prefix = NULL WHERE prefix NOT NULL AND turn_id IN (SELECT id FROM turns WHERE conversation_id = ?)';
    return this.db.run(sql, conversationId).changes > 0;
  }

  /** Stores finished exchanges in a new conversation. */
  addFinished(conversationId: string, turns: { messages: Message[]; pinned?: 0 | 1 }[], nowMs: number): void {
    this.db.transaction(() => {
      for (const { messages, pinned = 0 } of turns) {
        const { id } = this.db.run(
          "INSERT INTO turns (conversation_id, status, cost_usd, pinned, started_at, finished_at) VALUES (?, 'success', 0, ?, ?, ?)",
          conversationId,
          pinned,
          nowMs,
          nowMs,
        );
        for (const message of messages) this.append(id, message, null);
      }
    });
  }

  /** Best first. With no `owner`, in everyone's conversations. */
  search(expression: string, owner: string | null, limit: number): TurnRow[] {
    return this.db.all(
      `SELECT turns.* FROM turn_search JOIN turns ON turns.id = turn_search.rowid
         JOIN conversations ON conversations.id = conversation_id
       WHERE turn_search MATCH @expression AND parent_id IS NULL AND (@owner IS NULL OR owner = @owner)
       ORDER BY rank LIMIT @limit`,
      { expression, owner, limit },
    );
  }

  private select(condition: string, ...values: (string | number)[]): StoredMessage[] {
    // As one JSON text, which is several times quicker to get than a row for each message.
    const row = this.db.get<{ json: string }>(
      `SELECT '[' || coalesce(group_concat(
         printf('{"id":%d,"turn_id":%d,"pinned":%d,"role":"%s","prefix":%s,"content":%s}',
           messages.id, turn_id, pinned, role, json_quote(prefix), content),
         ',' ORDER BY turn_id, messages.id), '') || ']' AS json
       FROM turns JOIN messages ON turns.id = turn_id WHERE ${condition}`,
      ...values,
    );
    return JSON.parse(row?.json ?? '[]');
  }
}
