import { isoTime } from '../../../daemon/clock.ts';
import type { ArbolContext } from '../config.ts';
import type { Entry } from '../core/entries.ts';
import type { Checkpoint, ItemStatus } from '../core/flow.ts';
import { titleOf } from '../core/messages.ts';
import type { Step } from '../core/pipeline.ts';
import type { ItemSummary } from '../responses.ts';

/** A step's record is for reading. What a resumed item needs is whole, in its checkpoint. */
const SHOWN_TEXT_LENGTH = 4000;

export interface QueuedItem {
  id: number;
  key: string;
  attempts: number;
  updated_at: number;
  item: string;
  checkpoint: string | null;
  output: string | null;
}

export type StoredStep = Step & { iteration: number };

/** Every item that a flow has seen, and what became of it. */
export class Queue {
  private readonly context: ArbolContext;

  constructor(context: ArbolContext) {
    this.context = context;
  }

  /** Returns how many were new. */
  add(flow: string, feed: string, entries: Entry[], status: 'waiting' | 'skipped'): number {
    const { db, clock } = this.context;
    const now = clock.now();
    let added = 0;
    for (const { key, link, item } of entries) {
      const touch = (column: string, value: string): boolean =>
        db.run(`UPDATE arbol_items SET seen_at = ? WHERE flow = ? AND ${column} = ?`, now, flow, value)
          .changes > 0;
      if (touch('key', key) || touch(key === link ? 'link' : 'key', link)) continue;

      const isSkipped = status === 'skipped';
      db.run(
        `INSERT INTO arbol_items (flow, feed, key, link, title, status, reason, item, seen_at, updated_at)
         VALUES (@flow, @feed, @key, @link, @title, @status, @reason, @item, @now, @now)`,
        {
          flow,
          feed,
          key,
          link,
          status,
          now,
          title: titleOf(item),
          reason: isSkipped ? 'It was past firstRunItems.' : null,
          item: isSkipped ? null : JSON.stringify(item),
        },
      );
      added++;
    }
    return added;
  }

  /** Oldest first. */
  next(flow: string, status: ItemStatus, afterId: number, limit: number): QueuedItem[] {
    return this.context.db.all(
      'SELECT id, key, attempts, updated_at, item, checkpoint, output FROM arbol_items WHERE flow = ? AND status = ? AND id > ? ORDER BY id LIMIT ?',
      flow,
      status,
      afterId,
      limit,
    );
  }

  recordStep(id: number, step: Step, checkpoint: Checkpoint): void {
    const { db, clock } = this.context;
    const shown = JSON.stringify({ ...step, iteration: checkpoint.iteration }, (_, value) =>
      typeof value === 'string' && value.length > SHOWN_TEXT_LENGTH
        ? `${value.slice(0, SHOWN_TEXT_LENGTH)}…`
        : value,
    );
    const record = (): void => {
      db.run('INSERT INTO arbol_steps (item_id, at, step) VALUES (?, ?, ?)', id, clock.now(), shown);
      db.run('UPDATE arbol_items SET checkpoint = ? WHERE id = ?', JSON.stringify(checkpoint), id);
    };
    // Only what was paid for is worth waiting for the disk.
    if (step.cost_usd > 0) db.transaction(record);
    else db.withoutSync(record);
  }

  /** Says why an item waits, without counting that as a change to it. */
  explain(id: number, reason: string): void {
    const { db } = this.context;
    db.withoutSync(() => db.run('UPDATE arbol_items SET reason = ? WHERE id = ?', reason, id));
  }

  update(
    id: number,
    change: { status: ItemStatus; reason?: string | null; attempts?: number; output?: string },
  ): void {
    const { db, clock } = this.context;
    db.withoutSync(() =>
      db.run(
        `UPDATE arbol_items SET status = @status, updated_at = @now, attempts = coalesce(@attempts, attempts),
           reason = iif(@status = 'delivered' AND attempts = 0, reason, @reason), output = coalesce(@output, output),
           checkpoint = iif(@output IS NULL, checkpoint, NULL), item = iif(@output IS NULL, item, NULL) WHERE id = @id`,
        { reason: null, attempts: null, output: null, ...change, id, now: clock.now() },
      ),
    );
  }

  requeue(flow: string): number {
    return this.context.db.run(
      `UPDATE arbol_items SET status = iif(output IS NULL, 'waiting', 'ready'), attempts = 0, reason = NULL
       WHERE flow = ? AND status = 'set_aside'`,
      flow,
    ).changes;
  }

  counts(flow: string): Record<ItemStatus, number> {
    const counts = { waiting: 0, ready: 0, delivered: 0, filtered: 0, skipped: 0, set_aside: 0 };
    const rows = this.context.db.all<{ status: ItemStatus; count: number }>(
      'SELECT status, count(*) AS count FROM arbol_items WHERE flow = ? GROUP BY status',
      flow,
    );
    for (const { status, count } of rows) counts[status] = count;
    return counts;
  }

  list(flow: string, status: string | undefined, beforeId: number, limit: number): ItemSummary[] {
    return this.context.db
      .all<Omit<ItemSummary, 'updated_at'> & { updated_at: number }>(
        `SELECT id, title, status, reason, attempts, updated_at FROM arbol_items
         WHERE flow = ? AND status = coalesce(?, status) AND id < ? ORDER BY id DESC LIMIT ?`,
        flow,
        status ?? null,
        beforeId,
        limit,
      )
      .map((row) => ({ ...row, updated_at: isoTime(row.updated_at) }));
  }

  steps(itemId: number): StoredStep[] {
    return this.context.db
      .all<{ step: string }>(
        'SELECT step FROM arbol_steps WHERE item_id = ? ORDER BY id DESC LIMIT 200',
        itemId,
      )
      .map(({ step }) => JSON.parse(step))
      .reverse();
  }
}
