import { DAY_MS } from '../../daemon/clock.ts';
import type { KeptSince } from '../../daemon/storage/retention-clock.ts';
import type { Store } from '../../daemon/storage/store.ts';
import { hasRunOut, type JobState } from './job-state.ts';

const KEPT_MS = 90 * DAY_MS;
const KEPT_RUNS_PER_JOB = 5000;
/** Older runs keep only the start of their output. */
const WHOLE_OUTPUTS_PER_JOB = 50;
const TRIMMED_OUTPUT_LENGTH = 2000;

/** Spent slots that are no further apart share one record. */
const SPAN_GAP_MS = 7 * DAY_MS;

const IS_OVER = "status <> 'running' AND retry_at IS NULL AND id NOT IN (SELECT run_id FROM waiting_reports)";

/** One pass over the scheduler's old records. */
export class Retention {
  private readonly db: Store;
  private readonly usualSinceMs: number;
  private readonly keptSince: KeptSince;

  constructor(db: Store, nowMs: number, keptSince: KeptSince) {
    this.db = db;
    this.usualSinceMs = nowMs - KEPT_MS;
    this.keptSince = keptSince;
  }

  /** Returns the jobs of which nothing is left. */
  prune(states: JobState[], currentJobs: Set<string>): string[] {
    const forgotten: string[] = [];
    this.db.transaction(() => {
      for (const state of states) {
        const isCurrent = currentJobs.has(state.name);
        this.pruneRuns(state.name, isCurrent);
        if (!isCurrent && this.forgetJob(state)) forgotten.push(state.name);
      }
      this.db.run('DELETE FROM spent_slots WHERE last_at < ?', this.usualSinceMs);
    });
    return forgotten;
  }

  /**
   * A job that is in the config keeps its newest records however old, so a yearly job has a history.
   * Past `history_days` it keeps only its last run.
   */
  private pruneRuns(job: string, isCurrent: boolean): void {
    const recentFrom = this.idAt(job, WHOLE_OUTPUTS_PER_JOB);
    this.db.run(
      `DELETE FROM runs WHERE job = ? AND id <= ? AND ${IS_OVER}`,
      job,
      this.idAt(job, KEPT_RUNS_PER_JOB),
    );
    const aged = this.db.all<{ scheduled_at: number | null; status: string }>(
      `DELETE FROM runs WHERE job = @job AND recorded_at < iif(id <= @recentFrom, @older, @recent) AND ${IS_OVER}
         AND NOT (@isCurrent AND id IS (SELECT max(id) FROM runs WHERE job = @job AND status <> 'skipped'))
       RETURNING scheduled_at, status`,
      {
        job,
        recentFrom,
        older: this.keptSince(KEPT_MS),
        recent: this.keptSince(isCurrent ? Infinity : KEPT_MS),
        isCurrent: Number(isCurrent),
      },
    );
    this.rememberSlots(
      job,
      aged.flatMap(({ scheduled_at, status }) => (status === 'skipped' ? [] : (scheduled_at ?? []))),
    );

    this.db.run(
      `UPDATE runs SET output = substr(output, 1, @length), stderr = substr(stderr, -@length),
         dropped_bytes = dropped_bytes + octet_length(output) - octet_length(substr(output, 1, @length))
       WHERE job = @job AND id <= @recentFrom AND (length(output) > @length OR length(stderr) > @length)`,
      { job, recentFrom, length: TRIMMED_OUTPUT_LENGTH },
    );
  }

  /** A run is the claim on its slot. One that `history_days` has deleted must still stop a clock that is put back. */
  private rememberSlots(job: string, slotsMs: number[]): void {
    const { db, usualSinceMs } = this;
    for (const atMs of slotsMs.filter((slotMs) => slotMs >= usualSinceMs).sort((a, b) => a - b)) {
      const { changes } = db.run(
        `UPDATE spent_slots SET first_at = max(first_at, @usualSinceMs), last_at = max(last_at, @atMs)
         WHERE job = @job AND @atMs BETWEEN first_at AND last_at + @gapMs`,
        { job, atMs, usualSinceMs, gapMs: SPAN_GAP_MS },
      );
      if (changes === 0) db.run('INSERT INTO spent_slots VALUES (?, ?, ?)', job, atMs, atMs);
    }
  }

  private forgetJob(state: JobState): boolean {
    if (this.idAt(state.name, 0) !== 0) return false;

    // A job with slots to come may only be away while its module is down, and is then owed them.
    const sinceMs = hasRunOut(state) ? this.keptSince(KEPT_MS) : this.usualSinceMs;
    if (state.accounted_until >= sinceMs) return false;

    this.db.run('DELETE FROM jobs WHERE name = ?', state.name);
    this.db.run('DELETE FROM spent_slots WHERE job = ?', state.name);
    return true;
  }

  /** The id of a job's run, counted from its newest. 0 if it has no such run. */
  private idAt(job: string, position: number): number {
    const sql = 'SELECT id FROM runs WHERE job = ? ORDER BY id DESC LIMIT 1 OFFSET ?';
    return this.db.get<{ id: number }>(sql, job, position)?.id ?? 0;
  }
}
