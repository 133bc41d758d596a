import { MINUTE_MS } from '../../daemon/clock.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { plural } from '../../daemon/text.ts';
import { spentTodayUsd } from '../agent/offline.ts';
import type { JobOverview } from '../cron/index.ts';
import { reportedCount } from './figures.ts';
import type { Menubar, MenubarJob } from './responses.ts';

// Both are the original menu bar's.
const STALE_MS = 2 * MINUTE_MS;
const FAILURES_FOR_RED = 3;

export function describeMenubar(context: ModuleContext): Menubar {
  const health = context.health();
  const nowMs = context.clock.now();
  const cron = context.use('cron');
  const jobs = cron?.listJobs() ?? [];

  const failing = jobs.filter(
    ({ status, failures }) => (status === 'failing' || status === 'tripped') && failures >= FAILURES_FOR_RED,
  );
  const isStale = nowMs - (cron?.tickedAtMs() ?? nowMs) > STALE_MS;
  const reasons = [
    ...(isStale ? ['The scheduler has not looked at its jobs for over two minutes.'] : []),
    ...health.reasons,
    ...jobs.filter(({ status }) => status === 'invalid').map(({ name }) => `The job "${name}" is invalid.`),
  ];

  let verdict: Pick<Menubar, 'light' | 'label'> = { light: 'green', label: 'Running' };
  if (reasons.length > 0) verdict = { light: 'yellow', label: isStale ? 'Stale' : 'Needs attention' };
  if (failing.length > 0) verdict = { light: 'red', label: `${plural(failing.length, 'job')} failing` };

  return {
    ...verdict,
    reasons,
    uptime_seconds: health.uptime,
    jobs: jobs.map(toMenubarJob),
    today_usd: spentTodayUsd(context.db, nowMs, context.timezone),
    waiting_approvals: reportedCount(health, 'agent', 'waiting_approvals'),
  };
}

export function toMenubarJob(job: JobOverview): MenubarJob {
  const { name, status, problem, next_run_at, last_run } = job;
  return {
    name,
    schedule: job.description?.replace(/\.$/, '') ?? job.schedule,
    status,
    problem,
    next_run_at,
    last_result: last_run?.status ?? null,
    last_run_at: last_run?.finished_at ?? last_run?.started_at ?? null,
  };
}
