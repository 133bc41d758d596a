import type { Store } from '../../daemon/storage/store.ts';
import type { Beat } from './responses.ts';

export type HeartbeatAction = 'silent' | 'notify' | 'remind' | 'create_task';

/** Each value is replaced whole, and bounded by whoever writes it. */
interface Values {
  last_heartbeat: Beat;
  /** When each thing that the model has judged was last there. */
  heartbeat_seen: Record<string, number>;
  heartbeat_said: { atMs: number; action: HeartbeatAction; message: string }[];
  /** By assistant. */
  growth_marks: Record<string, GrowthMarks>;
  task_file_problems: string[];
}

export interface GrowthMarks {
  diaryUntilMs?: number;
  opinionsUntilMs?: number;
  driftAtMs?: number;
}

/** What the assistant remembers between runs, apart from its tasks and its files. */
export class AssistantState {
  private readonly db: Store;

  constructor(db: Store) {
    this.db = db;
  }

  get<Name extends keyof Values>(name: Name): Values[Name] | undefined {
    const row = this.db.get<{ json: string }>('SELECT json FROM assistant_state WHERE name = ?', name);
    return row && JSON.parse(row.json);
  }

  set<Name extends keyof Values>(name: Name, value: Values[Name]): void {
    this.db.run('INSERT OR REPLACE INTO assistant_state VALUES (?, ?)', name, JSON.stringify(value));
  }
}
