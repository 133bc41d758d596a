import { randomUUID } from 'node:crypto';
import { DAY_MS } from '../../daemon/clock.ts';
import type { KeptSince } from '../../daemon/storage/retention-clock.ts';
import type { Store } from '../../daemon/storage/store.ts';
import type { Mode } from './config.ts';

const KEPT_MS = 365 * DAY_MS;
const JOB_CONVERSATIONS_KEPT_MS = 30 * DAY_MS;
const MOST_SIGHTINGS = 20_000;

/** A machine can sleep for weeks in the middle of a turn. */
const IS_IDLE =
  'NOT EXISTS (SELECT 1 FROM turns WHERE conversation_id = conversations.id AND finished_at IS NULL)';

export interface Conversation {
  seq: number;
  id: string;
  /** Who started it: `owner`, `token:NAME`, `job:NAME` or the like. */
  owner: string;
  /** The owner's own name for it. */
  key: string | null;
  title: string | null;
  model: string | null;
  mode: Mode | null;
  created_at: number;
  updated_at: number;
  /** Set for a subagent's conversation. */
  parent_id: string | null;
  agent_type: string | null;
  /** Where its first outside text came from. */
  outside_source: string | null;
  /** Stands in for the turns that compaction has left out. */
  summary: string | null;
  /** The model no longer sees the tool output in messages up to this id. */
  cleared_through: number;
  /** The size of the context at the last call, as the provider counted it. */
  reported_tokens: number;
  /** JSON lists. */
  loaded_tools: string;
  todos: string;
}

export type NewConversation = Pick<Conversation, 'owner'> & {
  [Key in 'key' | 'title' | 'model' | 'mode' | 'parent_id' | 'agent_type']?: Conversation[Key] | undefined;
};

export type ConversationChange = Partial<
  Omit<Conversation, 'seq' | 'id' | 'owner' | 'created_at' | 'parent_id'>
>;

export class ConversationStore {
  private readonly db: Store;

  constructor(db: Store) {
    this.db = db;
  }

  create(wanted: NewConversation, nowMs: number): Conversation {
    const {
      owner,
      key = null,
      title = null,
      model = null,
      mode = null,
      parent_id = null,
      agent_type = null,
    } = wanted;
    const id = randomUUID();
    this.db.run(
      `INSERT INTO conversations (id, owner, key, title, model, mode, parent_id, agent_type, created_at, updated_at)
       VALUES (@id, @owner, @key, @title, @model, @mode, @parent_id, @agent_type, @nowMs, @nowMs)`,
      { id, owner, key, title, model, mode, parent_id, agent_type, nowMs },
    );
    return this.get(id);
  }

  find(id: string): Conversation | undefined {
    return this.db.get('SELECT * FROM conversations WHERE id = ?', id);
  }

  get(id: string): Conversation {
    const conversation = this.find(id);
    if (conversation) return conversation;
    throw new Error('The conversation has been deleted.');
  }

  findByKey(owner: string, key: string): Conversation | undefined {
    return this.db.get('SELECT * FROM conversations WHERE owner = ? AND key = ?', owner, key);
  }

  /** Newest first, from before `cursor`, without subagents'. With no `owner`, everyone's. */
  list(owner: string | null, cursor: number, limit: number): Conversation[] {
    return this.db.all(
      `SELECT * FROM conversations WHERE seq < @cursor AND parent_id IS NULL AND (@owner IS NULL OR owner = @owner)
       ORDER BY seq DESC LIMIT @limit`,
      { owner, cursor, limit },
    );
  }

  children(id: string): Conversation[] {
    return this.db.all('SELECT * FROM conversations WHERE parent_id = ? ORDER BY seq', id);
  }

  update(id: string, change: ConversationChange): void {
    const settings = Object.keys(change).map((column) => `${column} = @${column}`);
    this.db.run(`UPDATE conversations SET ${settings.join(', ')} WHERE id = @id`, { ...change, id });
  }

  /** Makes the key of one conversation lead to another. */
  moveKey(from: Conversation, toId: string): void {
    if (from.key === null) return;
    this.db.transaction(() => {
      this.update(from.id, { key: null });
      this.update(toId, { key: from.key });
    });
  }

  /** Overwrites what it held, so that a deleted conversation cannot be read from the file's free pages. */
  delete(id: string): void {
    const { connection } = this.db;
    const before = connection.pragma('secure_delete', { simple: true });
    connection.pragma('secure_delete = ON');
    this.db.run('DELETE FROM conversations WHERE id = ?', id);
    connection.pragma(`secure_delete = ${before}`);
  }

  prune(keptSince: KeptSince): void {
    this.db.run(
      `DELETE FROM conversations WHERE parent_id IS NULL AND updated_at < iif(owner LIKE 'job:%', ?, ?) AND ${IS_IDLE}`,
      keptSince(JOB_CONVERSATIONS_KEPT_MS),
      keptSince(KEPT_MS),
    );

    // A chat that is used every week never grows old as a whole, so what its model no longer sees does.
    for (const sql of [
      'DELETE FROM turns WHERE NOT in_context AND finished_at < ?',
      `DELETE FROM conversations WHERE parent_id NOT NULL AND updated_at < ? AND ${IS_IDLE}`,
      'DELETE FROM background_tasks WHERE is_reported AND started_at < ?',
    ])
      this.db.run(sql, keptSince(KEPT_MS));

    // These have no dates. Forgetting them only makes the agent read a file again, or treat an address as new.
    for (const table of ['known_urls', 'file_reads']) {
      this.db.run(
        `DELETE FROM ${table} WHERE conversation_id IN
           (SELECT conversation_id FROM ${table} GROUP BY conversation_id HAVING count(*) > ?)`,
        MOST_SIGHTINGS,
      );
    }
  }
}
