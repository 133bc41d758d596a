import type { Store } from '../../daemon/storage/store.ts';

export type HeartbeatAction = 'silent' | 'notify' | 'remind' | 'create_task';

export interface Beat {
  at: string;
  status: 'unchanged' | 'done' | 'withheld' | 'paused' | 'failed';
  action: HeartbeatAction | null;
  message: string | null;
  reason: string | null;
  task_id: string | null;
  model_called: boolean;
  cost_usd: number;
  /** Set when it failed because the model was unreachable or overloaded. */
  is_transient?: true;
  /** Sources that could not be read. */
  problems: string[];
}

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
