import { abortWith } from '../../../daemon/abort.ts';
import { HOUR_MS } from '../../../daemon/clock.ts';
import { messageOf, PulseError } from '../../../daemon/errors.ts';
import type { ResponseOf } from '../../../daemon/http/operations.ts';
import type { HealthReport } from '../../../daemon/modules/contract.ts';
import type { JobOutcome, JobOverview, JobRequest } from '../../cron/index.ts';
import { Catalogue, jobNameOf, notFound, problemOf } from '../catalogue.ts';
import type { ArbolContext } from '../config.ts';
import type { Fields } from '../core/action.ts';
import { addressesOf, FAILURES_TO_TRIP, type FeedState } from '../core/feed-state.ts';
import type { Flow } from '../core/flow-format.ts';
import { costOf, runPipeline } from '../core/pipeline.ts';
import { cronOf, isDue } from '../core/timing.ts';
import type { FlowOverview, Overview } from '../responses.ts';
import { ActionPool } from './action-pool.ts';
import { memoryOf, purseOf } from './flow-memory.ts';
import { Queue } from './queue.ts';
import type { Purse } from './services.ts';

const RUN_TIMEOUT_MS = 6 * HOUR_MS;

/** Arbol on this machine: runs actions and pipelines on request, and flows as jobs. */
export class Engine {
  readonly context: ArbolContext;
  readonly catalogue: Catalogue;
  readonly pool: ActionPool;
  readonly queue: Queue;
  private flows: Flow[] = [];
  private problems: string[] = [];

  constructor(context: ArbolContext) {
    this.context = context;
    this.catalogue = new Catalogue(context.paths.user);
    this.pool = new ActionPool(context, this.catalogue);
    this.queue = new Queue(context);
    // The queue knows an item that has come before.
    const type = Object.assign((request: JobRequest) => this.runJob(request), { ignoresRepeats: true });
    context.whenAvailable('cron', (cron) => cron.registerType('flow', type));
  }

  /** After a change to the config or the flows. */
  reload(): void {
    this.pool.clear();
    this.readFlows();
  }

  /** Goes on with the runs that a crash or a stop cut short. */
  resumeInterrupted(): void {
    const cron = this.context.use('cron');
    for (const flow of this.flows) {
      if (!memoryOf(this.context, flow).get('running') || this.jobOf(flow)?.status === 'paused') continue;
      // It is refused when a missed slot has already started it.
      problemOf(() => cron?.runJob(jobNameOf(flow), 'catch-up'));
    }
  }

  health(): HealthReport {
    const problems = [...this.problems, ...this.flows.flatMap((flow) => this.problemOf(flow) ?? [])];
    const problem = [...problems, this.pool.outages.problem].filter(Boolean).join(' ');
    return { flows: this.flows.length, problem: problem || undefined };
  }

  overview(): Overview {
    const { catalogue } = this;
    this.readFlows();
    const listed = <Details>(name: string, read: () => Details & { description: string }) => {
      try {
        return { ...read(), name, problem: null };
      } catch (error) {
        return { name, description: '', problem: messageOf(error) };
      }
    };
    return {
      actions: catalogue.actionNames().map((name) =>
        listed(name, () => {
          const { manifest, isBuiltIn } = catalogue.action(name);
          return { ...manifest, built_in: isBuiltIn };
        }),
      ),
      pipelines: catalogue.pipelineNames().map((name) => listed(name, () => catalogue.pipeline(name))),
      flows: this.flows.map((flow) => this.describe(flow)),
      problems: this.problems,
    };
  }

  async runAction(action: string, input: Fields): Promise<ResponseOf<'runAction'>> {
    this.catalogue.action(action);
    return {
      action,
      ...(await this.pool.call(action, input, this.purseForRun(action), this.context.signal)),
    };
  }

  async runPipeline(name: string, input: Fields): Promise<ResponseOf<'runPipeline'>> {
    const { context, pool } = this;
    const pipeline = this.catalogue.pipeline(name);
    const purse = this.purseForRun(name);
    const { position: _, ...result } = await runPipeline(
      pipeline,
      { done: [], value: input },
      (action, value) => pool.call(action, value, purse, context.signal),
      ({ step, action, success }) =>
        context.events.emit(
          'arbol.step',
          { pipeline: name, step, steps: pipeline.actions.length, action, success },
          { liveOnly: true },
        ),
    );
    const duration_ms = result.steps.reduce((sum, step) => sum + step.duration_ms, 0);
    return { pipeline: name, ...result, duration_ms, cost_usd: costOf(result.steps) };
  }

  async trigger(id: string, wait: boolean): Promise<ResponseOf<'triggerFlow'>> {
    const flow = this.flow(id);
    const cron = this.context.need('cron');

    const run = cron.runJob(jobNameOf(flow), 'manual');
    if (wait) await run.finished;
    return { ...(wait && cron.findRun(run.id)), run_id: run.id };
  }

  requeue(id: string): number {
    return this.queue.requeue(this.flow(id).id);
  }

  private flow(id: string): Flow {
    this.readFlows();
    const flow = this.flows.find((found) => found.id === id);
    if (flow) return flow;
    if (this.problems.length > 0)
      throw new PulseError('job_invalid', `No flow "${id}" could be read. ${this.problems.join(' ')}`);
    throw notFound(
      'flow',
      id,
      this.flows.map((found) => found.id),
    );
  }

  private readFlows(): void {
    const known = this.problems;
    try {
      ({ flows: this.flows, problems: this.problems } = this.catalogue.flows());
    } catch (error) {
      this.problems = [`${messageOf(error)} The flows that were last read stay as they are.`];
    }
    for (const problem of this.problems) if (!known.includes(problem)) this.context.log.warn('%s', problem);

    const jobs = this.flows.map((flow) => ({
      name: jobNameOf(flow),
      type: 'flow',
      schedule: cronOf(flow),
      day_match: 'both',
      enabled: flow.schedule.enabled,
      timeout_ms: RUN_TIMEOUT_MS,
    }));
    this.context.use('cron')?.setJobs('arbol', jobs);
  }

  private async runJob({ job, runId, input, signal }: JobRequest): Promise<JobOutcome> {
    const { context } = this;
    const flow = this.flows.find((found) => jobNameOf(found) === job.name);
    if (!flow)
      return { output: '', failure: `No flow belongs to the job "${job.name}". See \`pulse arbol list\`.` };

    const memory = memoryOf(context, flow);
    const trigger = context.use('cron')?.findRun(runId ?? 0)?.trigger;
    if (trigger === 'schedule' && !isDue(flow, memory.get('ran_at') ?? 0, context.clock.now()))
      return { output: '' };

    context.db.transaction(() => {
      memory.set('running', true);
      memory.set('ran_at', context.clock.now());
    });
    const controller = new AbortController();
    const releases = [signal, context.signal].map((outer) => abortWith(outer, controller));
    try {
      const { FlowRun } = await import('./flow-run.ts');
      return await new FlowRun(this, flow, controller.signal).run(input, trigger);
    } finally {
      for (const release of releases) release();
      if (!context.signal.aborted) memory.set('running', false);
    }
  }

  private jobOf(flow: Flow): JobOverview | undefined {
    return this.context
      .use('cron')
      ?.listJobs()
      .find(({ name }) => name === jobNameOf(flow));
  }

  private problemOf(flow: Flow): string | null {
    const problem = problemOf(() => this.catalogue.pipeline(flow.pipeline));
    return problem && `The flow "${flow.id}" cannot run. ${problem}`;
  }

  private describe(flow: Flow): FlowOverview {
    const { id, name = id, pipeline, budgetUsd } = flow;
    const memory = memoryOf(this.context, flow);
    const job = this.jobOf(flow) ?? null;
    return {
      id,
      name,
      pipeline,
      job,
      problem: this.problemOf(flow) ?? job?.problem ?? null,
      items: this.queue.counts(id),
      budget_usd: budgetUsd,
      today_usd: Number((budgetUsd - purseOf(this.context, flow).leftUsd()).toFixed(6)),
      failing_feeds: addressesOf(flow).flatMap((address) => {
        const { problem, failures = 0 } = memory.get<FeedState>(`feed:${address}`) ?? {};
        return problem ? [{ problem, failures, tripped: failures >= FAILURES_TO_TRIP }] : [];
      }),
    };
  }

  private purseForRun(name: string): Purse {
    const limitUsd = this.context.config.arbol.run_budget_usd;
    let leftUsd = limitUsd;
    return {
      source: `arbol:${name}`,
      advice: `This run's budget of $${limitUsd} cannot cover more. Raise run_budget_usd under [arbol].`,
      leftUsd: () => leftUsd,
      spend(usd) {
        leftUsd -= usd;
      },
    };
  }
}
