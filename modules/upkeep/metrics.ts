import { statSync } from 'node:fs';
import { SECOND_MS } from '../../daemon/clock.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { listSnapshots } from '../../daemon/storage/snapshots.ts';
import { spentTodayUsd } from '../agent/offline.ts';
import type { JobOverview } from '../cron/index.ts';
import { reportedCount } from './figures.ts';

export const CONTENT_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

/** By job, then by status. */
export type RunCounts = ReadonlyMap<string, ReadonlyMap<string, number>>;

/** One without a value is left out. */
type Sample = [labels: Record<string, string>, value: number | undefined];

/** A name that ends in `_total` is a counter, and any other a gauge. */
type Family = [name: string, help: string, samples: Sample[] | number | undefined];

export function renderMetrics(context: ModuleContext, runCounts: RunCounts): string {
  const jobs = context.use('cron')?.listJobs() ?? [];
  // Prometheus refuses two samples with the same labels. Of jobs that share a name, the first is the one that runs.
  const distinct = [...new Map(jobs.toReversed().map((job) => [job.name, job])).values()].reverse();
  return [...daemonFamilies(context), ...jobFamilies(distinct, runCounts)].map(renderFamily).join('');
}

function daemonFamilies(context: ModuleContext): Family[] {
  const { db, clock, paths, timezone } = context;
  const health = context.health();
  const modules = Object.entries(health.subsystems).filter(([, { status }]) => status !== 'disabled');
  const { user, system } = process.cpuUsage();
  const [snapshot] = listSnapshots(paths);

  return [
    ['pulse_build_info', 'The version of Pulse.', [[{ version: health.version }, 1]]],
    ['pulse_healthy', 'Whether health is ok.', Number(health.status === 'ok')],
    [
      'pulse_module_healthy',
      'Whether a part of the daemon is ok.',
      modules.map(([module, { status }]) => [{ module }, Number(status === 'ok')]),
    ],
    [
      'pulse_module_restarts_total',
      'Restarts after a failure.',
      modules.map(([module, { restarts }]) => [{ module }, restarts]),
    ],
    [
      'pulse_notifications_pending',
      'Deliveries that wait to be sent.',
      reportedCount(health, 'notify', 'pending'),
    ],
    [
      'pulse_approvals_waiting',
      'Tool calls that wait for a decision.',
      reportedCount(health, 'agent', 'waiting_approvals'),
    ],
    ['pulse_spend_today_usd', "Today's spend on models.", spentTodayUsd(db, clock.now(), timezone)],
    [
      'pulse_database_bytes',
      'The size of pulse.db.',
      statSync(paths.database, { throwIfNoEntry: false })?.size,
    ],
    [
      'pulse_snapshot_timestamp_seconds',
      'When the newest snapshot was taken.',
      snapshot && snapshot.atMs / SECOND_MS,
    ],
    ['process_start_time_seconds', 'When the daemon started.', seconds(health.startedAt)],
    ['process_resident_memory_bytes', 'Resident memory.', process.memoryUsage.rss()],
    ['process_cpu_seconds_total', 'Processor time used.', (user + system) / 1e6],
  ];
}

/** The label is `name`, since Prometheus sets `job` itself. */
function jobFamilies(jobs: JobOverview[], runCounts: RunCounts): Family[] {
  const perJob = (value: (job: JobOverview) => number | undefined): Sample[] =>
    jobs.map((job) => [{ name: job.name }, value(job)]);
  // A counter that first appears at 1 shows no increase, so each starts at 0.
  const runs = jobs.flatMap(({ name }) =>
    ['ok', 'quiet', 'error', 'timeout', 'interrupted'].map(
      (status): Sample => [{ name, status }, runCounts.get(name)?.get(status) ?? 0],
    ),
  );

  return [
    [
      'pulse_job_status',
      "1 for a job's current status.",
      jobs.map(({ name, status }) => [{ name, status }, 1]),
    ],
    ['pulse_job_consecutive_failures', 'Failed runs in a row.', perJob((job) => job.failures)],
    ['pulse_job_runs_total', 'Runs that have finished since the daemon started.', runs],
    [
      'pulse_job_last_run_timestamp_seconds',
      'When the latest run started.',
      perJob((job) => seconds(job.last_run?.started_at)),
    ],
    ['pulse_job_last_run_duration_seconds', 'How long the latest run took.', perJob(lastDuration)],
    [
      'pulse_job_next_run_timestamp_seconds',
      'When the next run is due.',
      perJob((job) => seconds(job.next_run_at)),
    ],
  ];
}

function lastDuration({ last_run: run }: JobOverview): number | undefined {
  if (!run?.started_at || !run.finished_at) return undefined;
  return (Date.parse(run.finished_at) - Date.parse(run.started_at)) / SECOND_MS;
}

function seconds(iso: string | null | undefined): number | undefined {
  return iso ? Date.parse(iso) / SECOND_MS : undefined;
}

function renderFamily([name, help, given]: Family): string {
  const samples: Sample[] = Array.isArray(given) ? given : [[{}, given]];
  const lines = samples.flatMap(([labels, value]) => {
    const pairs = Object.entries(labels).map(
      ([key, text]) => `${key}="${text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')}"`,
    );
    return value === undefined ? [] : [`${name}${pairs.length > 0 ? `{${pairs.join(',')}}` : ''} ${value}\n`];
  });
  return `# HELP ${name} ${help}\n# TYPE ${name} ${name.endsWith('_total') ? 'counter' : 'gauge'}\n${lines.join('')}`;
}
