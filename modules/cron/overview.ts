import { isoTime } from '../../daemon/clock.ts';
import type { HealthReport } from '../../daemon/modules/contract.ts';
import { plural } from '../../daemon/text.ts';
import type { Job } from './config.ts';
import type { JobList } from './job-list.ts';
import { COOL_DOWN_MS, isInOutage, statusOf } from './job-state.ts';
import { briefly } from './reports.ts';
import type { JobOverview } from './responses.ts';
import type { Scheduler } from './scheduler.ts';
import type { CronStore } from './store.ts';

export function describeJob(
  job: Job,
  parts: {
    list: Pick<JobList, 'state'>;
    store: Pick<CronStore, 'lastRun'>;
    scheduler: Pick<Scheduler, 'nextSlotMs'>;
  },
): JobOverview {
  const state = job.isDuplicate ? undefined : parts.list.state(job.name);
  const lastRun = state && parts.store.lastRun(job.name);
  const status = statusOf(job, state);

  const failing = state?.failures
    ? `Failed ${plural(state.failures, 'time')} in a row. ${lastRun?.reason ?? ''}`.trim()
    : null;
  const heldUp =
    state && isInOutage(state)
      ? `Held up by a transient failure, which does not trip it. ${lastRun?.reason ?? ''}`.trim()
      : null;
  let nextAtMs = state && status !== 'paused' ? parts.scheduler.nextSlotMs(job.name) : undefined;
  if (nextAtMs !== undefined && state?.tripped_at) {
    nextAtMs = Math.max(nextAtMs, job.runnable?.schedule.next(state.tripped_at + COOL_DOWN_MS - 1) ?? 0);
  }

  return {
    name: job.name,
    type: job.runnable?.settings.type ?? null,
    schedule: job.expression,
    description: job.runnable?.schedule.describe() ?? job.replacement ?? null,
    timezone: job.timezone,
    until: job.runnable?.settings.until ?? null,
    day_match: job.runnable?.settings.day_match ?? null,
    budget_usd: job.runnable?.settings.budget_usd ?? null,
    missed: job.runnable?.settings.missed ?? null,
    status,
    problem: job.problem ?? heldUp ?? failing,
    failures: state?.failures ?? 0,
    next_run_at: Number.isFinite(nextAtMs) ? isoTime(nextAtMs) : null,
    last_run: lastRun ? briefly(lastRun) : null,
  };
}

/** `jobs` has the original's shape. */
export function cronHealth(list: JobList, nowMs: number): HealthReport {
  const tripped: string[] = [];
  const jobs = list.named.flatMap((job) => {
    const state = list.state(job.name);
    if (statusOf(job, state) === 'tripped') tripped.push(job.name);

    const { name, last_finished_at: atMs, last_result: result, failures } = state;
    return atMs === null ? [] : [{ name, lastRun: isoTime(atMs), agoMs: nowMs - atMs, result, failures }];
  });

  const problem = `Tripped after repeated failures: ${tripped.join(', ')}. See \`pulse jobs list\`.`;
  return { jobs, problem: tripped.length > 0 ? problem : undefined };
}
