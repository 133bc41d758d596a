import * as z from 'zod/mini';
import { PulseError } from '../../daemon/errors.ts';
import { newestFirstQuery, queryInteger, toPage } from '../../daemon/http/api.ts';
import { jsonReply } from '../../daemon/http/replies.ts';
import type { JobState } from './job-state.ts';
import { describeJob } from './overview.ts';
import { previewRequest, previewSchedule } from './preview.ts';
import type { Run, StartedRun } from './responses.ts';
import type { Scheduler, SchedulerParts } from './scheduler.ts';

export interface RouteParts extends SchedulerParts {
  scheduler: Scheduler;
  onStateChange(): void;
}

const STATE_ACTIONS: { action: 'pause' | 'resume' | 'reset'; summary: string; change: Partial<JobState> }[] =
  [
    { action: 'pause', summary: "Skip a job's slots until it is resumed", change: { paused: 1 } },
    { action: 'resume', summary: 'Let a paused job run again', change: { paused: 0 } },
    {
      action: 'reset',
      summary: "Clear a job's failures and close its breaker",
      change: { failures: 0, tripped_at: null },
    },
  ];

export function addRoutes(parts: RouteParts): void {
  addReadingRoutes(parts);
  addControlRoutes(parts);
}

function addReadingRoutes(parts: RouteParts): void {
  const { context, list, store } = parts;

  context.api.route({
    id: 'listJobs',
    method: 'GET',
    path: '/api/jobs',
    summary: 'List the jobs, in the order of the config',
    scopes: ['read'],
    query: z.object({
      limit: z._default(queryInteger(1, 10_000), 10_000),
      cursor: z._default(queryInteger(0), 0),
    }),
    handle({ query: { cursor, limit } }) {
      const { rows, next_cursor } = toPage(list.jobs.slice(cursor), limit, () => cursor + limit);
      return { jobs: rows.map((job) => describeJob(job, parts)), next_cursor };
    },
  });

  context.api.route({
    id: 'getJob',
    method: 'GET',
    path: '/api/jobs/:name',
    summary: 'One job',
    scopes: ['read'],
    handle: ({ param }) => describeJob(list.find(param('name')), parts),
  });

  context.api.route({
    id: 'listRuns',
    method: 'GET',
    path: '/api/jobs/:name/runs',
    summary: "A job's runs and skipped slots, newest first",
    scopes: ['read'],
    query: z.object(newestFirstQuery),
    handle({ param, query: { cursor, limit } }) {
      const { rows, next_cursor } = toPage(
        store.runs(param('name'), cursor, limit + 1),
        limit,
        (run) => run.id,
      );
      // A job that was removed still has its history; a name with neither is a mistake.
      if (rows.length === 0) list.find(param('name'));
      return { runs: rows, next_cursor };
    },
  });

  context.api.route({
    id: 'previewSchedule',
    method: 'GET',
    path: '/api/schedule/preview',
    summary: 'The next times of a schedule',
    scopes: ['read'],
    query: previewRequest,
    handle: ({ query }) => previewSchedule(query, context.timezone, context.clock.now()),
  });
}

function addControlRoutes(parts: RouteParts): void {
  const { context, list, store, active, scheduler, retries, endings } = parts;

  const storedRun = (id: number): Run => {
    const run = store.run(id);
    if (run) return run;
    throw new PulseError('not_found', 'The run has ended, and is no longer in the history.');
  };

  const runJob = async (name: string, wait: boolean): Promise<StartedRun> => {
    const { id, finished } = scheduler.runNow(name, 'manual');
    if (!wait) return { run_id: id };

    await finished;
    const run = store.run(id);
    if (run?.status === 'running') {
      const { problem } = context.health().subsystems.storage ?? {};
      throw new PulseError(
        problem ? 'storage_full' : 'internal_error',
        `The job ran, but its result could not be stored. ${problem ?? '`pulse logs` shows the cause.'}`,
      );
    }
    return { ...run, run_id: id };
  };

  context.api.command({
    type: 'job.run',
    input: z.strictObject({ name: z.string(), wait: z._default(z.boolean(), false) }),
    handle: ({ name, wait }) => runJob(name, wait),
  });
  context.api.route({
    id: 'runJob',
    method: 'POST',
    path: '/api/jobs/:name/run',
    summary: 'Run a job now. With wait=true the answer is the finished run',
    query: z.object({ wait: z._default(z.stringbool(), false) }),
    status: 202,
    otherStatuses: [200],
    handle: async ({ param, query: { wait } }) =>
      jsonReply(wait ? 200 : 202, await runJob(param('name'), wait)),
  });

  context.api.route({
    id: 'cancelJob',
    method: 'POST',
    path: '/api/jobs/:name/cancel',
    summary: "End a job's current run, or its wait to be tried again",
    async handle({ param }) {
      const run = active.of(param('name'));
      const [retry] = run ? [] : retries.of(param('name'));
      if (retry) {
        endings.giveUp(retry, 'cancelled');
        return storedRun(retry.run_id);
      }
      if (!run)
        throw new PulseError('job_not_running', `The job "${list.find(param('name')).name}" is not running.`);

      run.cancel();
      await run.finished;
      return storedRun(run.id);
    },
  });

  for (const { action, summary, change } of STATE_ACTIONS) {
    context.api.route({
      id: `${action}Job`,
      method: 'POST',
      path: `/api/jobs/:name/${action}`,
      summary,
      handle({ param }) {
        const job = list.find(param('name'));
        // Slots that came before this moment are settled under the old state.
        scheduler.tick();
        list.update(job.name, change);
        parts.onStateChange();

        const overview = describeJob(job, parts);
        context.events.emit('job.updated', { name: job.name, status: overview.status });
        return overview;
      },
    });
  }
}
