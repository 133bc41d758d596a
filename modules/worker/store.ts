import { DAY_MS } from '../../daemon/clock.ts';
import type { KeptSince } from '../../daemon/storage/retention-clock.ts';
import type { Store } from '../../daemon/storage/store.ts';

const KEPT_MS = 90 * DAY_MS;

export interface Ending {
  /** `returned` means that no work was done, so it does not count as an attempt. */
  outcome: 'done' | 'failed' | 'returned';
  result: string;
}

export interface Task {
  id: number;
  repo: string;
  number: number;
  /** The id of the comment that claims the issue. */
  claim_id: number;
  attempt: number;
  turn_id: number | null;
}

export class TaskStore {
  private readonly db: Store;

  constructor(db: Store) {
    this.db = db;
  }

  add(task: Pick<Task, 'repo' | 'number' | 'claim_id' | 'attempt'>, nowMs: number): Task {
    const { id } = this.db.run(
      `INSERT INTO worker_tasks (repo, number, claim_id, attempt, started_at)
       VALUES (@repo, @number, @claim_id, @attempt, @nowMs)`,
      { ...task, nowMs },
    );
    return { ...task, id, turn_id: null };
  }

  setTurn(id: number, turnId: number): void {
    this.db.run('UPDATE worker_tasks SET turn_id = ? WHERE id = ?', turnId, id);
  }

  end(id: number, { outcome, result }: Ending): void {
    this.db.run('UPDATE worker_tasks SET outcome = ?, result = ? WHERE id = ?', outcome, result, id);
  }

  markReported(id: number, nowMs: number): void {
    this.db.run('UPDATE worker_tasks SET reported_at = ?, result = NULL WHERE id = ?', nowMs, id);
  }

  working(): Task[] {
    return this.db.all('SELECT * FROM worker_tasks WHERE outcome IS NULL ORDER BY id');
  }

  unreported(): (Task & Ending)[] {
    return this.db.all(
      'SELECT * FROM worker_tasks WHERE outcome IS NOT NULL AND reported_at IS NULL ORDER BY id',
    );
  }

  /** A result that has not reached GitHub is kept, however old. */
  prune(keptSince: KeptSince): void {
    this.db.run('DELETE FROM worker_tasks WHERE reported_at < ?', keptSince(KEPT_MS));
  }
}
