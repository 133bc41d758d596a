import { DAY_MS } from '../../daemon/clock.ts';
import type { Store } from '../../daemon/storage/store.ts';

const KEPT_MS = 30 * DAY_MS;
const KEPT_DELIVERIES = 50_000;

export interface Delivery {
  id: number;
  webhook: string;
  /** The sender's own id for it. */
  sender_id: string | null;
  body_hash: string;
  status: 'waiting' | 'started' | 'failed';
  /** Why it waits, or failed. */
  reason: string | null;
  run_id: number | null;
  received_at: number;
}

export type NewDelivery = Pick<Delivery, 'webhook' | 'sender_id' | 'body_hash' | 'received_at'>;

const COLUMNS = 'id, webhook, sender_id, body_hash, status, reason, run_id, received_at';

export class DeliveryStore {
  private readonly db: Store;

  constructor(db: Store) {
    this.db = db;
  }

  add(delivery: NewDelivery, payload: string): number {
    return this.db.run(
      `INSERT INTO webhook_deliveries (webhook, sender_id, body_hash, received_at, payload)
       VALUES (@webhook, @sender_id, @body_hash, @received_at, @payload)`,
      { ...delivery, payload },
    ).id;
  }

  /** The id of one with the same id from its sender, or with the same body and near in time. */
  findEarlier(delivery: NewDelivery, sameBodyWithinMs: number): number | undefined {
    return this.db.get<{ id: number }>(
      `SELECT id FROM webhook_deliveries WHERE webhook = @webhook AND status <> 'failed'
         AND (sender_id = @sender_id OR (body_hash = @body_hash AND abs(received_at - @received_at) < @sameBodyWithinMs))`,
      { ...delivery, sameBodyWithinMs },
    )?.id;
  }

  /** Oldest first. */
  waiting(): Delivery[] {
    return this.db.all(`SELECT ${COLUMNS} FROM webhook_deliveries WHERE status = 'waiting' ORDER BY id`);
  }

  startedAs(runId: number): Delivery | undefined {
    return this.db.get(
      `SELECT ${COLUMNS} FROM webhook_deliveries WHERE run_id = ? AND status = 'started' ORDER BY id DESC`,
      runId,
    );
  }

  payload(id: number): string {
    return (
      this.db.get<{ payload: string }>('SELECT payload FROM webhook_deliveries WHERE id = ?', id)?.payload ??
      ''
    );
  }

  /** Whether any waits, or may have to start again. */
  hasPayloads(): boolean {
    return this.db.get('SELECT 1 FROM webhook_deliveries WHERE payload IS NOT NULL') !== undefined;
  }

  /** Those that have started, and can start again. Oldest first. */
  repeatable(): Delivery[] {
    return this.db.all(
      `SELECT ${COLUMNS} FROM webhook_deliveries WHERE payload IS NOT NULL AND status = 'started' ORDER BY id`,
    );
  }

  update({ id, status, reason, run_id }: Delivery, { keepsPayload = status === 'waiting' } = {}): void {
    this.db.run(
      `UPDATE webhook_deliveries SET status = @status, reason = @reason, run_id = @run_id,
         payload = iif(@keeps, payload, NULL) WHERE id = @id`,
      { id, status, reason, run_id, keeps: Number(keepsPayload) },
    );
  }

  /** Newest first, from before `cursor`. */
  list(cursor: number, limit: number): Delivery[] {
    return this.db.all(
      `SELECT ${COLUMNS} FROM webhook_deliveries WHERE id < ? ORDER BY id DESC LIMIT ?`,
      cursor,
      limit,
    );
  }

  prune(nowMs: number): void {
    this.db.run(
      `DELETE FROM webhook_deliveries
       WHERE status <> 'waiting' AND (received_at < ? OR id <= (SELECT max(id) FROM webhook_deliveries) - ?)`,
      nowMs - KEPT_MS,
      KEPT_DELIVERIES,
    );
  }
}
