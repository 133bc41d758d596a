import { isDeepStrictEqual } from 'node:util';
import type { Cancel } from '../../daemon/clock.ts';
import { defineModule } from '../../daemon/modules/contract.ts';
import { requireFields } from '../../daemon/modules/registration.ts';
import { type ActiveRun, ActiveRuns, wasCutOff } from './active-runs.ts';
import { cronSchema, type Job, readJobs } from './config.ts';
import { Endings } from './endings.ts';
import { JobList } from './job-list.ts';
import type { JobType, SpendMeter } from './job-types.ts';
import { adoptLaterRuns, importOriginalState, keepOriginalState } from './original-state.ts';
import { cronHealth, describeJob } from './overview.ts';
import { isQuiet } from './quiet.ts';
import { markReplaced } from './replaced.ts';
import { Reports } from './reports.ts';
import type { JobOverview, Run } from './responses.ts';
import { Retention } from './retention.ts';
import { Retries } from './retries.ts';
import { addRoutes } from './routes.ts';
import { Schedule } from './schedule.ts';
import { Scheduler } from './scheduler.ts';
import { scriptJobType } from './script-job.ts';
import { CronStore, type Trigger } from './store.ts';

export type { JobOutcome, JobRequest, JobType, SpendMeter } from './job-types.ts';
export type { JobOverview, Run, Schedule };

export interface CronService {
  /** Makes `type = "NAME"` run through this function. */
  registerType(name: string, type: JobType): Cancel;
  /** Has the cost of `claude` jobs counted and capped by this meter. */
  registerMeter(meter: SpendMeter): Cancel;
  /**
   * Schedules a module's own jobs, written as `[[job]]` tables, in place of those that it set before.
   * A job of the same name in the config wins. To remove them, set none.
   */
  setJobs(owner: string, tables: ({ name: string } & Record<string, unknown>)[]): void;
  /** Runs a job now. A script gets `input` on standard input, and the agent as outside text. */
  runJob(name: string, trigger: Exclude<Trigger, 'schedule'>, input?: string): ActiveRun;
  findRun(id: number): Run | undefined;
  /** Newest first. A job's history outlasts the job. */
  listRuns(name: string, limit: number): Run[];
  listJobs(): JobOverview[];
  /** Reads a job's `schedule` and `until` in the config's zone, or throws the 400 that says what is wrong. */
  parseSchedule(expression: string, until?: string): Schedule;
  /** For a job type that builds on another. */
  typeNamed(name: string): JobType;
  /** Whether a run's output means that it has nothing to say. */
  isQuiet(output: string, options?: { isFromModel?: boolean }): boolean;
  /** Whether a crash, a stop or a failed write ended a run, and not the user. */
  wasCutOff(run: Run): boolean;
  /** When the scheduler last looked for slots that are due, which it does every few seconds. */
  tickedAtMs(): number | undefined;
}

declare module '../../daemon/modules/contract.ts' {
  interface Services {
    cron: CronService;
  }
}

export default defineModule({
  name: 'cron',
  schema: cronSchema,
  needs: ['notify'],

  warnings: ({ job }, { timezone }) => readJobs(job, timezone).flatMap(({ warnings }) => warnings),

  diagnose: async (_, config) => (await import('./diagnose.ts')).diagnoseJobs(config),

  start(context): CronService {
    const types = new Map<string, JobType>();
    const typeNamed = (name: string): JobType =>
      types.get(name) ??
      (async () => ({
        output: '',
        failure: `The module that runs ${name} jobs is not running. See \`pulse status\`.`,
      }));
    types.set('script', scriptJobType(context));
    let meter: SpendMeter | undefined;
    types.set('claude', async (request) =>
      (await import('./claude-job.ts')).runClaudeJob(
        { context, meter: () => meter, fallback: typeNamed('agent') },
        request,
      ),
    );

    const store = new CronStore(context.db);
    importOriginalState(context, store);
    adoptLaterRuns(context, store);

    const list = new JobList(store);
    const reports = new Reports(context, store, ({ name, type }) => typeNamed(type).titleOf?.(name) ?? name);
    const retries = new Retries(context, list);
    const endings = new Endings({ context, store, list, reports, retries });
    const active = new ActiveRuns({ context, store, endings, typeOf: (job) => typeNamed(job.type) });
    const parts = { context, store, list, active, retries, endings };
    const scheduler = new Scheduler(parts);
    active.closeUnfinished();

    // A type stays known while its module restarts, so that its jobs fail visibly instead of lapsing.
    const knownTypes = new Set(['script', 'claude', 'agent']);
    const moduleJobs = new Map<string, { name: string }[]>();
    let invalidNames = new Set<string>();
    const configuredJobs = (): Job[] => {
      const { job: written } = context.config;
      const tables = [...written, ...[...moduleJobs.values()].flat()];
      const jobs = markReplaced(
        readJobs(tables, context.timezone, [...knownTypes]),
        context.paths.home,
      ).filter(({ isDuplicate }, index) => !isDuplicate || index < written.length);

      const invalid = jobs.filter(({ enabled, problem }) => enabled && problem);
      for (const { name, problem } of invalid) {
        if (!invalidNames.has(name)) context.log.warn('%s', `The job "${name}" is invalid. ${problem}`);
      }
      invalidNames = new Set(invalid.map(({ name }) => name));
      return jobs;
    };
    let isReady = false;
    const reloadJobs = (): void => {
      if (!isReady || context.signal.aborted) return;
      scheduler.setJobs(configuredJobs());
      active.runner.admitWaiting();
      writeStateFile();
    };

    context.onReady(() => {
      isReady = true;
      scheduler.begin(configuredJobs());
    });
    const writeStateFile = keepOriginalState(context, list);
    context.onConfigChange(reloadJobs);
    context.whenAvailable('notify', (outbox) => void reports.sendWaiting(outbox));
    context.onPrune((nowMs, keptSince) => list.prune(new Retention(context.db, nowMs, keptSince)));
    context.reportHealth(() => cronHealth(list, context.clock.now()));
    addRoutes({ ...parts, scheduler, onStateChange: writeStateFile });

    return {
      setJobs(owner, tables) {
        if (isDeepStrictEqual(tables, moduleJobs.get(owner) ?? [])) return;
        moduleJobs.set(owner, tables);
        reloadJobs();
      },
      runJob: (name, trigger, input) => scheduler.runNow(name, trigger, input),
      findRun: (id) => store.run(id),
      listRuns: (name, limit) => store.runs(name, Number.MAX_SAFE_INTEGER, limit),
      parseSchedule: (expression, until) => new Schedule(expression, context.timezone, 'both', until),
      typeNamed,
      isQuiet,
      wasCutOff,
      listJobs: () => list.jobs.map((job) => describeJob(job, { list, store, scheduler })),
      tickedAtMs: () => scheduler.tickedAtMs,
      registerMeter(added) {
        meter = added;
        return () => {
          meter = undefined;
        };
      },
      registerType(name, type) {
        requireFields('job type', { name, run: type }, { name: 'string', run: 'function' });
        types.set(name, type);
        if (!knownTypes.has(name)) {
          knownTypes.add(name);
          reloadJobs();
        }
        return () => types.delete(name);
      },
    };
  },
});
