import type { Clock } from '../daemon/clock.ts';
import type { Config } from '../daemon/config/load.ts';
import { PulseError } from '../daemon/errors.ts';
import { didYouMean, truncate } from '../daemon/text.ts';
import type { Schema } from '../daemon/validate.ts';
import { CHECK_NAMES, CHECK_SCHEMAS, type CheckName, readSettings } from '../modules/checks/offline.ts';
import { type Check, type CheckContext, cannotCheck } from './check.ts';
import { dueProblems, type ProblemMemory } from './problem-memory.ts';

export interface CheckRun {
  config: Config;
  clock: Clock;
  /** The job run whose output this will be. Without one, nothing is marked as seen. */
  runId: number | undefined;
  isDaemonRunning: boolean;
  callDaemon: CheckContext<unknown, unknown>['callDaemon'];
}

export interface CheckOutcome {
  /** Empty when there is nothing to say. */
  report: string;
  sentinel: string;
  problems: string[];
  /** The problems that a job's output is to carry. Without this list, any problem fails the run. */
  problemsToSend?: string[] | undefined;
  /** Every problem is transient. */
  isTransient?: boolean;
}

const SENTINELS: Partial<Record<CheckName, string>> = { email: 'NO_URGENT', calendar: 'NO_EVENTS' };

const RUNNERS: Record<CheckName, (run: CheckRun) => Promise<CheckOutcome>> = {
  health: async (run) =>
    perform('health', CHECK_SCHEMAS.health, (await import('./health.ts')).checkHealth, run),
  email: async (run) => perform('email', CHECK_SCHEMAS.email, (await import('./email.ts')).checkEmail, run),
  calendar: async (run) =>
    perform('calendar', CHECK_SCHEMAS.calendar, (await import('./calendar/calendar.ts')).checkCalendar, run),
  github: async (run) =>
    perform('github', CHECK_SCHEMAS.github, (await import('./github.ts')).checkGithub, run),
  disk: async (run) => perform('disk', CHECK_SCHEMAS.disk, (await import('./disk.ts')).checkDisk, run),
  review: async (run) =>
    perform('review', CHECK_SCHEMAS.review, (await import('./review.ts')).checkReview, run),
};

/** It has no table under [checks] and remembers nothing: the worker module does its work. */
const WORK_CHECK = 'github-work';

export async function runCheck(written: string, run: CheckRun): Promise<CheckOutcome> {
  if (written.toLowerCase() === WORK_CHECK) {
    const outcome = await (await import('./github-work.ts')).checkGithubWork(run.callDaemon);
    return run.runId !== undefined && outcome.report
      ? { ...outcome, problemsToSend: outcome.problems }
      : outcome;
  }

  const name = CHECK_NAMES.find((known) => known === written.toLowerCase());
  if (name) return RUNNERS[name](run);

  const names = [...CHECK_NAMES, WORK_CHECK];
  throw new PulseError(
    'not_found',
    `There is no check "${truncate(written, 64)}".${didYouMean(written, names)} Checks: ${names.join(', ')}.`,
  );
}

async function perform<Settings, State>(
  name: CheckName,
  schema: Schema<Settings>,
  check: Check<Settings, State>,
  { config, clock, runId, isDaemonRunning, callDaemon }: CheckRun,
): Promise<CheckOutcome> {
  const { settings, problems: mistakes } = readSettings(name, schema, config);
  if (settings === undefined) throw cannotCheck(mistakes.join(' '));

  const statePath = `/api/checks/${name}/state`;
  const stored = isDaemonRunning
    ? (await callDaemon<{ state: ProblemMemory | null }>('GET', statePath)).state
    : null;
  const { reported_problems, outage, ...seen } = stored ?? {};
  const { signal } = new AbortController();
  const context = {
    settings,
    state: stored ? (seen as State) : undefined,
    config,
    clock,
    signal,
    callDaemon,
  };
  const findings = await check(context);
  const { lines, state, problems = [], outages = [], isPartial } = findings;
  const outcome = {
    report: lines.join('\n'),
    sentinel: SENTINELS[name] ?? 'NO_ACTION',
    problems,
    ...(outages.length > 0 &&
      problems.every((problem) => outages.includes(problem)) && { isTransient: true }),
  };
  if (runId === undefined) return outcome;

  // One broken source must not silence the others. When all are broken the run fails, and the scheduler reports that.
  const remembered = { reported_problems, outage };
  const { due, memory } =
    isPartial || lines.length > 0 || problems.length === 0
      ? dueProblems(findings, remembered, clock.now())
      : { due: undefined, memory: remembered };

  await callDaemon('PUT', statePath, {
    state: { ...state, ...memory },
    run_id: runId,
    has_report: lines.length > 0 || Boolean(due?.length),
  });
  return { ...outcome, problemsToSend: due };
}
