import type { Store } from '../../daemon/storage/store.ts';

/** A run that failed for a transient reason, and is to be tried again. */
export interface Retry {
  run_id: number;
  job: string;
  /** The run's payload, if a webhook started it. */
  input: string | null;
  /** How many times the run has failed. */
  failures: number;
  due_at: number;
  give_up_at: number;
}

/** A row stays while its run is tried again, so that a crash in that attempt finds and removes it. */
export class RetryStore {
  private readonly db: Store;

  constructor(db: Store) {
    this.db = db;
  }

  /** Oldest first. */
  all(): Retry[] {
    return this.db.all('SELECT * FROM retries ORDER BY run_id');
  }

  save(retry: Retry): void {
    this.db.run(
      'INSERT OR REPLACE INTO retries VALUES (@run_id, @job, @input, @failures, @due_at, @give_up_at)',
      retry,
    );
    this.db.run('UPDATE runs SET retry_at = ? WHERE id = ?', retry.due_at, retry.run_id);
  }

  /** `note` is added to the run's reason. */
  remove(runId: number, note?: string): void {
    this.db.run('DELETE FROM retries WHERE run_id = ?', runId);
    const sql = "UPDATE runs SET retry_at = NULL, reason = coalesce(reason || ' ' || ?, reason) WHERE id = ?";
    this.db.run(sql, note ?? null, runId);
  }

  reopenRun(runId: number): void {
    const sql = "UPDATE runs SET status = 'running', finished_at = NULL, retry_at = NULL WHERE id = ?";
    this.db.run(sql, runId);
  }

  /** A run that a crash cut off may have done part of its work, so it is not tried again. */
  removeCutOff(): void {
    this.db.run('DELETE FROM retries WHERE run_id IN (SELECT id FROM runs WHERE retry_at IS NULL)');
  }
}
