import { DAY_MS, isoTime } from '../../../daemon/clock.ts';
import type { KeptSince } from '../../../daemon/storage/retention-clock.ts';
import type { Store } from '../../../daemon/storage/store.ts';
import type { Task, TaskDefinition } from './task.ts';

const KEPT_MS = 90 * DAY_MS;
const KEPT_ENDED = 1000;

interface Row extends Pick<Task, 'id' | 'status' | 'fire_count'> {
  created_at: number;
  last_fired: number | null;
  definition: string;
}

export class TaskStore {
  private readonly db: Store;

  constructor(db: Store) {
    this.db = db;
  }

  add(id: string, definition: TaskDefinition, nowMs: number): void {
    const sql = "INSERT INTO assistant_tasks (id, status, created_at, definition) VALUES (?, 'active', ?, ?)";
    this.db.run(sql, id, nowMs, JSON.stringify(definition));
  }

  find(id: string): Task | undefined {
    const row = this.db.get<Row>('SELECT * FROM assistant_tasks WHERE id = ?', id);
    return row && toTask(row);
  }

  active(): Task[] {
    return this.db
      .all<Row>("SELECT * FROM assistant_tasks WHERE status = 'active' ORDER BY rowid")
      .map(toTask);
  }

  /** Newest first. */
  ended(limit: number): Task[] {
    const sql = "SELECT * FROM assistant_tasks WHERE status <> 'active' ORDER BY ended_at DESC LIMIT ?";
    return this.db.all<Row>(sql, limit).map(toTask);
  }

  activeCount(): number {
    const sql = "SELECT count(*) AS count FROM assistant_tasks WHERE status = 'active'";
    return this.db.get<{ count: number }>(sql)?.count ?? 0;
  }

  markFired(id: string, nowMs: number): void {
    this.db.run(
      'UPDATE assistant_tasks SET last_fired = ?, fire_count = fire_count + 1 WHERE id = ?',
      nowMs,
      id,
    );
  }

  end(id: string, status: 'completed' | 'cancelled', nowMs: number): void {
    const sql = "UPDATE assistant_tasks SET status = ?, ended_at = ? WHERE id = ? AND status = 'active'";
    this.db.run(sql, status, nowMs, id);
  }

  /** A task is remembered while its line is in the original's file, or it would be taken in and run again. */
  markInFile(ids: string[], { keepOthers }: { keepOthers: boolean }): void {
    const sql =
      'UPDATE assistant_tasks SET in_file = (in_file AND ?) OR id IN (SELECT value FROM json_each(?))';
    this.db.run(sql, Number(keepOthers), JSON.stringify(ids));
  }

  prune(keptSince: KeptSince): void {
    this.db.run(
      `DELETE FROM assistant_tasks WHERE status <> 'active' AND NOT in_file AND (ended_at < ? OR id NOT IN
         (SELECT id FROM assistant_tasks WHERE status <> 'active' ORDER BY ended_at DESC LIMIT ?))`,
      keptSince(KEPT_MS),
      KEPT_ENDED,
    );
  }
}

function toTask({ id, status, created_at, last_fired, fire_count, definition }: Row): Task {
  const written: TaskDefinition = JSON.parse(definition);
  return {
    id,
    ...written,
    status,
    created_at: isoTime(created_at),
    last_fired: isoTime(last_fired),
    fire_count,
  };
}
