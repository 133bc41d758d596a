import { isoTime } from '../../daemon/clock.ts';
import type { Store } from '../../daemon/storage/store.ts';
import type { JobState } from './job-state.ts';
import type { Run, RunStatus } from './responses.ts';
import type { SlotPlan } from './slots.ts';

export type Trigger = 'schedule' | 'catch-up' | 'manual' | 'webhook';

export interface RunResult {
  status: RunStatus;
  reason: string | null;
  exit_code: number | null;
  output: string | null;
  stderr: string | null;
  dropped_bytes: number;
  /** It failed for a reason that may pass, which does not count towards the breaker. */
  is_transient: boolean;
  /** What all its attempts have spent on models, as far as its type reports that. */
  cost_usd: number;
}

interface RunRecord<Time> extends RunResult {
  id: number;
  job: string;
  trigger: Trigger;
  scheduled_at: Time | null;
  /** A `skipped` record stands for `count` slots, from `scheduled_at` to this one. */
  last_scheduled_at: Time | null;
  count: number;
  /** Null while the run waits for its turn. */
  started_at: Time | null;
  finished_at: Time | null;
  attempts: number;
  /** When it is tried again, while it waits for that. */
  retry_at: Time | null;
  notification_id: string | null;
}
type RunRow = Omit<RunRecord<number>, 'is_transient'> & { is_transient: 0 | 1; recorded_at: number };

export class CronStore {
  private readonly db: Store;

  constructor(db: Store) {
    this.db = db;
  }

  states(): JobState[] {
    return this.db.all('SELECT * FROM jobs');
  }

  saveState(state: JobState): void {
    this.db.run(
      `INSERT OR REPLACE INTO jobs VALUES (@name, @definition, @timing, @accounted_until, @paused, @failures,
         @tripped_at, @last_finished_at, @last_result, @outage_ms, @is_outage_told)`,
      state,
    );
  }

  /** The id of the new run, or `undefined` if this slot has been claimed before. */
  claim(job: string, trigger: Trigger, scheduledAtMs: number | null, nowMs: number): number | undefined {
    const { changes, id } = this.db.run(
      `INSERT OR IGNORE INTO runs (job, trigger, status, scheduled_at, recorded_at)
       SELECT @job, @trigger, 'running', @scheduledAtMs, @nowMs
       WHERE NOT EXISTS (SELECT 1 FROM spent_slots WHERE job = @job AND @scheduledAtMs BETWEEN first_at AND last_at)`,
      { job, trigger, scheduledAtMs, nowMs },
    );
    return changes === 0 ? undefined : id;
  }

  /** Slots skipped one after another for the same reason share a record. */
  recordSkip(job: string, skip: NonNullable<SlotPlan['skip']>, nowMs: number): void {
    const extended = this.db.run(
      `UPDATE runs SET count = count + @count, last_scheduled_at = @lastMs, recorded_at = @nowMs
       WHERE id = (SELECT max(id) FROM runs WHERE job = @job) AND status = 'skipped' AND reason = @reason`,
      { ...skip, job, nowMs },
    );
    if (extended.changes > 0) return;

    this.db.run(
      `INSERT INTO runs (job, trigger, status, reason, scheduled_at, last_scheduled_at, count, recorded_at)
       VALUES (@job, 'schedule', 'skipped', @reason, @firstMs, @lastMs, @count, @nowMs)`,
      { ...skip, job, nowMs },
    );
  }

  /** The claim is on disk already, and jobs that are due together should not wait for the disk in turn. */
  startAttempt(id: number, nowMs: number): void {
    const sql = 'UPDATE runs SET started_at = coalesce(started_at, ?), attempts = attempts + 1 WHERE id = ?';
    this.db.withoutSync(() => this.db.run(sql, nowMs, id));
  }

  /** False if the run was already closed, which a restart of the scheduler does. */
  finish(id: number, result: RunResult, nowMs: number): boolean {
    const { changes } = this.db.run(
      `UPDATE runs SET status = @status, reason = @reason, exit_code = @exit_code, output = @output,
         stderr = @stderr, dropped_bytes = @dropped_bytes, is_transient = @is_transient, cost_usd = @cost_usd,
         finished_at = @nowMs
       WHERE id = @id AND status = 'running'`,
      { ...result, is_transient: Number(result.is_transient), id, nowMs },
    );
    return changes > 0;
  }

  interruptUnfinished(reason: string, nowMs: number): Run[] {
    const sql =
      "UPDATE runs SET status = 'interrupted', is_transient = 0, reason = ?, finished_at = ? WHERE status = 'running' RETURNING *";
    return this.db.all<RunRow>(sql, reason, nowMs).map(toRun);
  }

  linkNotification(id: number, notificationId: string): void {
    this.db.run('UPDATE runs SET notification_id = ? WHERE id = ?', notificationId, id);
  }

  run(id: number): Run | undefined {
    const row = this.db.get<RunRow>('SELECT * FROM runs WHERE id = ?', id);
    return row && toRun(row);
  }

  /** Newest first, from before `cursor`. */
  runs(job: string, cursor: number, limit: number): Run[] {
    const sql = 'SELECT * FROM runs WHERE job = ? AND id < ? ORDER BY id DESC LIMIT ?';
    return this.db.all<RunRow>(sql, job, cursor, limit).map(toRun);
  }

  lastRun(job: string): Run | undefined {
    const row = this.db.get<RunRow>(
      "SELECT * FROM runs WHERE job = ? AND status <> 'skipped' ORDER BY id DESC LIMIT 1",
      job,
    );
    return row && toRun(row);
  }

  addWaitingReport(runId: number, json: string): void {
    this.db.run('INSERT INTO waiting_reports (run_id, json) VALUES (?, ?)', runId, json);
  }

  takeWaitingReports(): { run_id: number; json: string }[] {
    const reports = this.db.all<{ run_id: number; json: string }>(
      'SELECT * FROM waiting_reports ORDER BY id',
    );
    if (reports.length > 0) this.db.run('DELETE FROM waiting_reports');
    return reports;
  }

  hasFlag(name: string): boolean {
    return this.db.get('SELECT 1 FROM cron_flags WHERE name = ?', name) !== undefined;
  }

  setFlag(name: string): void {
    this.db.run('INSERT OR IGNORE INTO cron_flags VALUES (?)', name);
  }
}

function toRun({ recorded_at: _, ...row }: RunRow): Run {
  return {
    ...row,
    scheduled_at: isoTime(row.scheduled_at),
    last_scheduled_at: isoTime(row.last_scheduled_at),
    started_at: isoTime(row.started_at),
    finished_at: isoTime(row.finished_at),
    retry_at: isoTime(row.retry_at),
    is_transient: Boolean(row.is_transient),
  };
}
