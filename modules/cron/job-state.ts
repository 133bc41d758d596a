import { HOUR_MS, isoTime, isRecent } from '../../daemon/clock.ts';
import { outageLength } from '../../daemon/transient.ts';
import type { Job } from './config.ts';
import type { JobStatus } from './responses.ts';
import { Schedule, type Slots } from './schedule.ts';

export const FAILURES_TO_TRIP = 3;
export const COOL_DOWN_MS = 6 * HOUR_MS;

/** What is remembered about a job between runs and restarts. */
export interface JobState {
  name: string;
  /** A hash of its settings, to notice an edit. Null for a state imported from the original. */
  definition: string | null;
  /** The schedule that `accounted_until` refers to. Empty while the job is off. */
  timing: string | null;
  /** Every slot up to this time has a record, or came before the job existed. */
  accounted_until: number;
  paused: 0 | 1;
  failures: number;
  tripped_at: number | null;
  last_finished_at: number | null;
  last_result: 'ok' | 'error' | null;
  /** For how long it has had nothing but transient failures. Null when its last run ended otherwise. */
  outage_ms: number | null;
  /** Whether the user has been told of that outage. */
  is_outage_told: 0 | 1;
}

export function newState(name: string, nowMs: number): JobState {
  return {
    name,
    definition: null,
    timing: null,
    accounted_until: nowMs,
    paused: 0,
    failures: 0,
    tripped_at: null,
    last_finished_at: null,
    last_result: null,
    outage_ms: null,
    is_outage_told: 0,
  };
}

/** The state of a job that is, or is no longer, in the config. */
export function stateForConfig(state: JobState, job: Job | undefined, nowMs: number): JobState {
  const settings = job?.runnable?.settings;
  // A typing mistake or an unreadable file must not cancel the slots that come before it is mended.
  const isInterrupted = !job || (job.enabled && !settings);
  const written = job?.enabled ? timingOf(job) : '';
  const timing = isInterrupted ? (state.timing ?? '') : written;
  const definition = settings ? fingerprint(JSON.stringify(settings)) : state.definition;

  // Slots that the job's old timing never had are not owed.
  const isRetimed = state.timing !== null && state.timing !== timing;
  const isEdited = state.definition !== null && state.definition !== definition;
  return {
    ...state,
    ...(isEdited && { failures: 0, tripped_at: null }),
    definition,
    timing,
    accounted_until: isRetimed ? Math.max(state.accounted_until, nowMs) : state.accounted_until,
  };
}

function timingOf({ expression, timezone, runnable }: Job): string {
  if (!runnable) return '';

  const { settings, schedule } = runnable;
  // A single instant is the same in every zone.
  if (schedule.onceAtMs !== undefined) return JSON.stringify([isoTime(schedule.onceAtMs), 'UTC']);
  return JSON.stringify([
    expression,
    timezone,
    settings.day_match,
    ...(settings.until ? [settings.until] : []),
  ]);
}

/** The slots that came under the job's stored timing and have no record yet. */
export function slotsOwed({ timing, accounted_until }: JobState, nowMs: number): Slots | undefined {
  return storedSchedule(timing)?.between(accounted_until, nowMs);
}

/** Whether its last slot is behind it, as for a reminder that has come. */
export function hasRunOut({ timing, accounted_until }: JobState): boolean {
  const schedule = storedSchedule(timing);
  return schedule !== undefined && schedule.next(accounted_until) === undefined;
}

function storedSchedule(timing: string | null): Schedule | undefined {
  if (!timing) return undefined;

  const [expression, zone, dayMatch, until] = JSON.parse(timing);
  return new Schedule(expression, zone, dayMatch ?? 'both', until);
}

export function stateAfterRun(state: JobState, succeeded: boolean, nowMs: number): JobState {
  const failures = succeeded ? 0 : state.failures + 1;
  return {
    ...state,
    failures,
    tripped_at: failures >= FAILURES_TO_TRIP ? nowMs : null,
    last_finished_at: nowMs,
    last_result: succeeded ? 'ok' : 'error',
    outage_ms: null,
    is_outage_told: 0,
  };
}

/** A transient failure leaves the breaker as it is. */
export function stateAfterTransientFailure(state: JobState, nowMs: number): JobState {
  const { outage_ms: before, last_finished_at: failedAtMs } = state;
  const outage_ms = before === null ? 0 : outageLength(before, failedAtMs ?? nowMs, nowMs);
  return { ...state, outage_ms, last_finished_at: nowMs, last_result: 'error' };
}

/** A command that reads a database which Pulse has not yet migrated finds no `outage_ms` at all. */
export function isInOutage({ outage_ms }: JobState): boolean {
  return typeof outage_ms === 'number';
}

export function isCoolingDown(state: JobState, nowMs: number): boolean {
  return state.tripped_at !== null && isRecent(state.tripped_at, nowMs, COOL_DOWN_MS);
}

export function statusOf(job: Job, state?: JobState): JobStatus {
  if (job.replacement) return 'replaced';
  if (!job.enabled) return 'disabled';
  if (!job.runnable) return 'invalid';
  if (!state) return 'ok';
  if (state.paused) return 'paused';
  if (state.tripped_at !== null) return 'tripped';
  return state.failures > 0 || isInOutage(state) ? 'failing' : 'ok';
}

/** FNV-1a. It only has to tell an edit. Its values are stored, so another hash would make every job look edited. */
function fingerprint(text: string): string {
  let value = 0x811c9dc5;
  for (let index = 0; index < text.length; index++)
    value = Math.imul(value ^ text.charCodeAt(index), 0x1000193);
  return (value >>> 0).toString(16);
}
