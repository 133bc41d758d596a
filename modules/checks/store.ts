import { DAY_MS } from '../../daemon/clock.ts';
import type { Store } from '../../daemon/storage/store.ts';

/** A report can wait for the outbox as long as the notify module is down. */
const PENDING_KEPT_MS = 7 * DAY_MS;

/** What each check has seen. A state that goes with a report is pending until that report is in the outbox. */
export class CheckStore {
  private readonly db: Store;

  constructor(db: Store) {
    this.db = db;
  }

  state(name: string): unknown {
    const row = this.db.get<{ state: string }>('SELECT state FROM check_states WHERE name = ?', name);
    return JSON.parse(row?.state ?? 'null');
  }

  save(name: string, state: unknown): void {
    this.db.run('INSERT OR REPLACE INTO check_states VALUES (?, ?)', name, JSON.stringify(state));
  }

  /** `null` takes back what an earlier attempt of the same run had left. */
  setPending(receipt: string, name: string, pending: { state: unknown; nowMs: number } | null): void {
    this.db.run('DELETE FROM pending_check_states WHERE receipt = ? AND name = ?', receipt, name);
    if (!pending) return;

    const state = JSON.stringify(pending.state);
    this.db.run('INSERT INTO pending_check_states VALUES (?, ?, ?, ?)', receipt, name, state, pending.nowMs);
  }

  commit(receipt: string): void {
    this.db.run(
      'INSERT OR REPLACE INTO check_states SELECT name, state FROM pending_check_states WHERE receipt = ?',
      receipt,
    );
    this.db.run('DELETE FROM pending_check_states WHERE receipt = ?', receipt);
  }

  prune(nowMs: number): void {
    this.db.run('DELETE FROM pending_check_states WHERE created_at < ?', nowMs - PENDING_KEPT_MS);
  }
}
