import * as z from 'zod/mini';
import { DAY_MS, isoTime } from '../../../daemon/clock.ts';
import type { Config } from '../../../daemon/config/load.ts';
import { isEnabled } from '../../../daemon/config/sections.ts';
import { queryInteger } from '../../../daemon/http/api.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { cell, formatTime, paint, printTable, report } from '../../../daemon/lib/command/terminal.ts';
import { plural } from '../../../daemon/text.ts';
import { parseRequest } from '../../../daemon/validate.ts';
import { findClaude } from '../claude-job.ts';
import { configuredJobs } from '../configured-jobs.ts';
import { cronEntry } from '../entry.ts';
import { previewRequest } from '../preview.ts';
import type { JobOverview } from '../responses.ts';
import { Schedule } from '../schedule.ts';
import {
  type ClockChange,
  type DayOfJob,
  findClockChanges,
  type SimulatedDay,
  type SimulatedJob,
  simulateDays,
} from '../simulation.ts';
import { currentJobs } from './current-jobs.ts';

const simulateRequest = z.object({ days: queryInteger(1, 366), from: previewRequest.shape.from });

/** More times than this do not fit on a line. */
const PRINTED_TIMES = 12;

interface Simulation {
  from: string;
  until: string;
  timezone: string;
  days: SimulatedDay[];
  clock_changes: ClockChange[];
  not_running: { name: string; status: string }[];
  /** Jobs that run the user's own `claude` command, whose cost is known only afterwards. */
  uncapped: string[];
  /** False while Pulse is down: only the daemon knows the jobs that its modules add. */
  has_module_jobs: boolean;
  runs: number;
  max_cost_usd: number;
  daily_budget_usd: number;
}

/** `config` has the PATH that jobs are given, and `caps` are the agent's. */
export async function simulate(
  { home, json, options }: Invocation<{ days: string; from?: string }>,
  config: Config,
  caps: { dailyUsd: number; turnUsd: number },
): Promise<void> {
  const { days: dayCount, from: fromMs = Date.now() } = parseRequest(simulateRequest, options);
  const period = { fromMs, untilMs: fromMs + dayCount * DAY_MS, zone: config.timezone };
  const isSchedulerOn = isEnabled(cronEntry, config);
  const { jobs: overviews, isRunning } = isSchedulerOn
    ? await currentJobs(home)
    : { jobs: [], isRunning: false };
  const configured = configuredJobs(config);

  const jobs: SimulatedJob[] = [];
  const zones = new Set([config.timezone]);
  const idle: Simulation['not_running'] = [];
  const uncapped: string[] = [];
  for (const { name, enabled, runnable, timezone } of configured) {
    const overview = overviews.find((other) => other.name === name);
    const isOff = !enabled || !isSchedulerOn;
    if (isOff || !runnable || overview?.status === 'paused') {
      idle.push({ name, status: isOff ? 'disabled' : runnable ? 'paused' : 'invalid' });
      continue;
    }

    const { settings, schedule } = runnable;
    const isUncapped = settings.type === 'claude' && findClaude(settings, config.env) !== undefined;
    const attemptUsd = settings.type === 'script' || isUncapped ? 0 : (settings.budget_usd ?? caps.turnUsd);
    jobs.push({
      name,
      schedule,
      fromMs: restsUntilMs(overview) ?? fromMs,
      maxRunUsd: attemptUsd * (settings.retries + 1),
    });
    zones.add(timezone);
    if (isUncapped) uncapped.push(name);
  }

  // Modules add jobs of their own, such as reminders and flows. One that states no budget may use the day's.
  for (const overview of overviews) {
    const { name, status, schedule, timezone, day_match, until, budget_usd } = overview;
    if (configured.some((job) => job.name === name)) continue;
    if (status === 'disabled' || status === 'paused' || status === 'invalid') {
      idle.push({ name, status });
      continue;
    }

    jobs.push({
      name,
      schedule: new Schedule(schedule, timezone, day_match ?? 'both', until ?? undefined),
      fromMs: restsUntilMs(overview) ?? fromMs,
      maxRunUsd: budget_usd ?? caps.dailyUsd,
    });
    zones.add(timezone);
  }

  const days = simulateDays(jobs, period, caps.dailyUsd);
  const simulation: Simulation = {
    from: isoTime(fromMs),
    until: isoTime(period.untilMs),
    timezone: config.timezone,
    days,
    clock_changes: [...zones].flatMap((zone) => findClockChanges({ ...period, zone })),
    not_running: idle,
    uncapped,
    has_module_jobs: isRunning || !isSchedulerOn,
    runs: days.flatMap((day) => day.jobs).reduce((sum, { count }) => sum + count, 0),
    max_cost_usd: Number(days.reduce((sum, day) => sum + day.max_cost_usd, 0).toFixed(6)),
    daily_budget_usd: caps.dailyUsd,
  };
  report(json, simulation, printSimulation);
}

function restsUntilMs(job: JobOverview | undefined): number | undefined {
  return job?.status === 'tripped' && job.next_run_at ? Date.parse(job.next_run_at) : undefined;
}

function printSimulation(simulation: Simulation): void {
  const { timezone, days, not_running, uncapped } = simulation;
  const timeOfDay = (iso: string): string => formatTime(iso, timezone).slice(11).replace(/:00$/, '');
  const describeTimes = ({ times, first_at, last_at }: DayOfJob): string =>
    times && times.length <= PRINTED_TIMES
      ? times.map(timeOfDay).join(' ')
      : `${timeOfDay(first_at)} … ${timeOfDay(last_at)}`;

  const rows = days.flatMap(({ date, jobs }) => {
    const weekday = new Date(date).toLocaleDateString('en', { weekday: 'short', timeZone: 'UTC' });
    return jobs.map((job, index) => [
      index === 0 ? `${weekday} ${date}` : '',
      cell(job.name),
      String(job.count),
      describeTimes(job),
    ]);
  });
  if (rows.length > 0) {
    printTable(['DAY', 'JOB', 'RUNS', `AT (${timezone})`], rows);
    console.log();
  }

  for (const { timezone: zone, at, minutes } of simulation.clock_changes) {
    const change = `go ${minutes > 0 ? 'forward' : 'back'} ${Math.abs(minutes)} minutes, to ${formatTime(at, zone)}`;
    const effect =
      minutes > 0
        ? 'A time that is skipped runs just after the gap'
        : 'A time of day that is repeated runs once';
    console.log(`${paint('yellow', 'Clock change:')} the clocks in ${zone} ${change}. ${effect}.`);
  }
  if (not_running.length > 0) {
    console.log(
      `Not running: ${not_running.map(({ name, status }) => `${cell(name)} (${status})`).join(', ')}.`,
    );
  }
  console.log(
    `${plural(simulation.runs, 'run')}. Their prompts can cost at most $${simulation.max_cost_usd.toFixed(2)}, under a cap of $${simulation.daily_budget_usd} a day. What scripts spend is not counted.`,
  );
  if (!simulation.has_module_jobs) {
    console.log(
      `${paint('yellow', 'Left out:')} reminders, flows and the assistant's jobs. Start Pulse to include them.`,
    );
  }
  if (uncapped.length > 0) {
    console.log(
      `${paint('yellow', 'Not capped:')} your own \`claude\` command runs ${uncapped.map((name) => cell(name)).join(', ')}. Its cost counts towards the daily cap only afterwards.`,
    );
  }
}
