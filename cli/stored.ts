import { existsSync } from 'node:fs';
import type { Config } from '../daemon/config/load.ts';
import { Store } from '../daemon/store.ts';
import { configuredJobs } from '../modules/cron/configured-jobs.ts';
import { JobList } from '../modules/cron/job-list.ts';
import { newState, stateForConfig } from '../modules/cron/job-state.ts';
import { describeJob, type JobOverview } from '../modules/cron/overview.ts';
import { CronStore } from '../modules/cron/store.ts';

/** Reads the database without the daemon. A home that has never run gives `undefined`. */
export function readDatabase<Result>(path: string, read: (db: Store) => Result): Result | undefined {
  if (!existsSync(path)) return undefined;

  const db = new Store(path, { readonly: true });
  try {
    return read(db);
  } finally {
    db.close();
  }
}

/** The jobs as a daemon that started now would list them, from the config and whatever is stored. */
export function storedJobs(config: Config, db: Store | undefined, nowMs: number): JobOverview[] {
  const store = db && new CronStore(db);
  const stored = store && new JobList(store);

  return configuredJobs(config).map((job) => {
    const state = stateForConfig(stored?.state(job.name) ?? newState(job.name, nowMs), job, nowMs);
    return describeJob(job, {
      // A start gives a tripped job another try.
      list: { state: () => ({ ...state, tripped_at: null }) },
      store: { lastRun: (name) => store?.lastRun(name) },
      scheduler: { nextSlotMs: () => (job.enabled ? job.runnable?.schedule.next(nowMs) : undefined) },
    });
  });
}
