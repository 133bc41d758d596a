import { HOUR_MS, isRecent } from '../../daemon/clock.ts';
import { messageOf } from '../../daemon/errors.ts';
import type { HealthReport, ModuleContext } from '../../daemon/modules/contract.ts';
import type { AgentService } from '../agent/index.ts';
import { Board } from './board.ts';
import type { WorkerConfig } from './config.ts';
import { hasStatus } from './github.ts';
import type { Issue } from './issue.ts';
import type { PollReport } from './responses.ts';
import type { Ending, Task, TaskStore } from './store.ts';
import { endingAfterCrash, workOn } from './work.ts';

/** After a spending cap has sent an issue back, taking another at once would only do the same. */
const REST_MS = HOUR_MS;

/** Takes issues up to its limit, and sees each through to its report. Its calls to GitHub go one at a time. */
export class Worker {
  private problems: string[] = [];
  private rest: { sinceMs: number; reason: string } | undefined;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly board: Board;
  private readonly context: ModuleContext<WorkerConfig>;
  private readonly store: TaskStore;

  constructor(context: ModuleContext<WorkerConfig>, store: TaskStore) {
    this.context = context;
    this.store = store;
    this.board = new Board(context);
  }

  /** Ends what a crash cut short, and reports what waits. */
  recover(): void {
    const { context, store } = this;
    context.background(() =>
      this.inTurn(async () => {
        for (const task of store.working()) store.end(task.id, endingAfterCrash(context.use('agent'), task));
        await this.reportEnded();
      }),
    );
  }

  /** Resolves once the issues are claimed. The work on them goes on. */
  poll(): Promise<PollReport> {
    return this.inTurn(async () => {
      const taken: PollReport['taken'] = [];
      this.problems = [];
      await this.reportEnded();

      const agent = this.context.use('agent');
      if (!agent?.hasModel())
        this.problems.push('No issue is taken while the agent has no model. See `pulse doctor`.');
      else if (this.rest && isRecent(this.rest.sinceMs, this.context.clock.now(), REST_MS))
        this.problems.push(this.rest.reason);
      else
        for (const repo of this.context.config.worker.repos)
          await this.noting(() => this.takeFrom(repo, agent, taken));
      return { taken, problems: this.problems };
    });
  }

  health(): HealthReport {
    return {
      working_on: this.store.working().map(({ repo, number }) => `${repo}#${number}`),
      unreported: this.store.unreported().length,
      problem: this.problems.join(' ') || undefined,
    };
  }

  private hasRoom(): boolean {
    return (
      this.store.working().length < this.context.config.worker.max_concurrent && !this.context.signal.aborted
    );
  }

  private async takeFrom(repo: string, agent: AgentService, taken: PollReport['taken']): Promise<void> {
    for (const listed of this.hasRoom() ? await this.board.candidates(repo) : []) {
      if (!this.hasRoom()) return;
      try {
        if (await this.take(repo, listed, agent))
          taken.push({ repo, number: listed.number, title: listed.title });
      } catch (error) {
        // One issue that is locked, deleted or too long must not hold up those behind it.
        if (!hasStatus(error, 403, 404, 410, 413, 422)) throw error;
        this.note(error);
      }
    }
  }

  private async take(repo: string, listed: Issue, agent: AgentService): Promise<boolean> {
    const { context, store } = this;
    const { number } = listed;
    const startedMs = context.clock.now();
    const claimed = await this.board.claim(repo, listed);
    if (claimed.outcome === 'gave-up')
      this.tell(`${repo}#${number} has used up its attempts, and is now status:failed.`);
    if (claimed.outcome !== 'taken') return false;

    const { issue, claimId, attempt } = claimed;
    const task = store.add({ repo, number, claim_id: claimId, attempt }, startedMs);
    const deadlineMs = startedMs + context.config.worker.timeout_ms;
    context.background(
      async () => {
        const onBegin = (turnId: number): void => store.setTurn(task.id, turnId);
        const ending = await workOn({ context, agent, task, issue, deadlineMs, onBegin });
        store.end(task.id, ending);
        if (ending.outcome === 'returned')
          this.rest = { sinceMs: context.clock.now(), reason: ending.result };
        if (!context.signal.aborted) await this.inTurn(() => this.reportEnded());
      },
      { isLong: true, mustFinish: true },
    );
    return true;
  }

  /** What GitHub does not take now is tried again at each poll. */
  private async reportEnded(): Promise<void> {
    const { context, store } = this;
    for (const task of store.unreported()) {
      await this.noting(async () => {
        const ended = { ...task, result: context.secrets.redact(task.result) };
        const isReported = await this.board.report(ended);
        context.db.transaction(() => {
          store.markReported(task.id, context.clock.now());
          this.tell(describe(ended, isReported));
        });
      });
    }
  }

  private tell(message: string): void {
    this.context
      .use('notify')
      ?.send({ source: 'worker', message, channels: this.context.config.worker.output });
  }

  private async noting(work: () => Promise<void>): Promise<void> {
    await work().catch((error) => this.note(error));
  }

  private note(error: unknown): void {
    const problem = this.context.secrets.redact(messageOf(error));
    if (!this.problems.includes(problem)) this.problems.push(problem);
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => {});
    return result;
  }
}

function describe({ repo, number, attempt, outcome, result }: Task & Ending, isReported: boolean): string {
  const name = `${repo}#${number}`;
  if (!isReported) return `${name} is no longer this worker's, so its result was not posted:\n${result}`;
  if (outcome === 'returned') return `${name} was put back untried. ${result}`;
  return outcome === 'done' ? `${name} is done.` : `Attempt ${attempt} at ${name} failed. ${result}`;
}
