import type { Config } from '../../daemon/config/load.ts';
import type { Store } from '../../daemon/storage/store.ts';
import { configuredJobs } from './configured-jobs.ts';
import { JobList } from './job-list.ts';
import { newState, stateForConfig } from './job-state.ts';
import { describeJob } from './overview.ts';
import type { JobOverview } from './responses.ts';
import { CronStore } from './store.ts';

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
