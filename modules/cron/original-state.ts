import { constants, copyFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod/mini';
import { every, SECOND_MS } from '../../daemon/clock.ts';
import { codeOf, messageOf } from '../../daemon/errors.ts';
import { parseJsonText } from '../../daemon/json.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import { writeFileAtomically } from '../../daemon/write-file.ts';
import type { JobList } from './job-list.ts';
import { type JobState, newState, statusOf } from './job-state.ts';
import type { CronStore } from './store.ts';

// state/state.json is the original's record of its jobs, and what its menu bar reads.

const IMPORTED_FLAG = 'state.json imported';

/** The menu bar calls the daemon stale once the file is two minutes old. */
const TOUCH_EVERY_MS = 30 * SECOND_MS;

const fileSchema = z.object({ jobs: z.record(z.string(), z.unknown()) });
const jobSchema = z.object({
  lastRun: z.number().check(z.positive(), z.lt(8e15)),
  lastResult: z.catch(z.enum(['ok', 'error']), 'ok'),
  consecutiveFailures: z.catch(z.int().check(z.gte(0)), 0),
});

type LastRun = Pick<JobState, 'last_result' | 'failures'> & { last_finished_at: number };

function statePath(context: ModuleContext): string {
  return join(context.paths.state, 'state.json');
}

/** Takes over the original's last runs, once. Its file is kept beside ours, readable or not. */
export function importOriginalState(context: ModuleContext, store: CronStore): void {
  if (store.hasFlag(IMPORTED_FLAG)) return;

  const path = statePath(context);
  try {
    copyFileSync(path, `${path}.original`, constants.COPYFILE_EXCL);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'EEXIST') throw error;
  }
  const lastRuns = readLastRuns(path);
  if (!lastRuns) {
    context.log.warn(
      `${path} could not be read, so each job's clock starts now. It is kept as state.json.original`,
    );
  }

  context.db.transaction(() => {
    for (const [name, lastRun] of lastRuns ?? []) {
      store.saveState({ ...newState(name, lastRun.last_finished_at), ...lastRun });
    }
    store.setFlag(IMPORTED_FLAG);
  });
}

/**
 * After a snapshot or a backup is restored, the file knows of runs that the database does not. Without
 * this, their slots would be run again as missed.
 */
export function adoptLaterRuns(context: ModuleContext, store: CronStore): void {
  const lastRuns = readLastRuns(statePath(context));
  for (const state of store.states()) {
    const lastRun = lastRuns?.get(state.name);
    if (!lastRun || lastRun.last_finished_at <= (state.last_finished_at ?? 0)) continue;

    const accounted_until = Math.max(state.accounted_until, lastRun.last_finished_at);
    store.saveState({ ...state, ...lastRun, accounted_until });
  }
}

/** By job name. `undefined` if the file is there and cannot be read. */
function readLastRuns(path: string): Map<string, LastRun> | undefined {
  try {
    const { jobs } = fileSchema.parse(parseJsonText(readTextFile(path) ?? '{"jobs":{}}'));
    const lastRuns = new Map<string, LastRun>();
    for (const [name, entry] of Object.entries(jobs)) {
      const { data } = jobSchema.safeParse(entry);
      if (!data) continue;

      const { lastRun, lastResult: last_result, consecutiveFailures: failures } = data;
      lastRuns.set(name, { last_finished_at: Math.floor(lastRun), last_result, failures });
    }
    return lastRuns;
  } catch {
    return undefined;
  }
}

/** Writes the file now, after each run, regularly and at the stop. Returns a way to ask for another write. */
export function keepOriginalState(context: ModuleContext, list: JobList): () => void {
  const startedAt = context.clock.now();
  let writing: Promise<void> | undefined;
  let isStale = false;

  const write = async (): Promise<void> => {
    while (isStale) {
      isStale = false;
      const content = JSON.stringify({ version: 1, startedAt, jobs: jobEntries(list) }, null, 2);
      await writeFileAtomically(statePath(context), content).catch((error) =>
        context.log.warn(`state.json could not be written: ${messageOf(error)}`),
      );
    }
    writing = undefined;
  };
  const requestWrite = (): Promise<void> => {
    isStale = true;
    writing ??= write();
    return writing;
  };

  context.onReady(requestWrite);
  context.events.on('job.finished', requestWrite);
  every(context.clock, TOUCH_EVERY_MS, requestWrite);
  context.onStop(requestWrite);
  return () => void requestWrite();
}

/** The menu bar cannot decode a job without `lastRun`, and turns red for the failures of one that is off. */
function jobEntries(list: JobList): object {
  const entries = list.named.flatMap((job) => {
    const state = list.state(job.name);
    if (state.last_finished_at === null) return [];

    const consecutiveFailures = ['failing', 'tripped'].includes(statusOf(job, state)) ? state.failures : 0;
    return [
      [job.name, { lastRun: state.last_finished_at, lastResult: state.last_result, consecutiveFailures }],
    ];
  });
  return Object.fromEntries(entries);
}
