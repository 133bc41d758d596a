import { abortWith } from '../../../daemon/abort.ts';
import { DAY_MS, SECOND_MS } from '../../../daemon/clock.ts';
import { resolveUserPath } from '../../../daemon/home.ts';
import { requestOutside } from '../../../daemon/lib/net/outside-request.ts';
import { plural } from '../../../daemon/text.ts';
import type { JobOutcome, Run } from '../../cron/index.ts';
import type { Catalogue } from '../catalogue.ts';
import type { ArbolContext } from '../config.ts';
import { type Capabilities, type Failure, holdsUpAll, toFailure } from '../core/action.ts';
import { DIGEST_ITEMS, messageFor, postResults } from '../core/delivery.ts';
import { payloadEntries } from '../core/entries.ts';
import { addressesOf, FAILURES_TO_TRIP, type FeedState, NEW_FEED } from '../core/feed-state.ts';
import { afterFailure, processItem } from '../core/flow.ts';
import type { Flow } from '../core/flow-format.ts';
import { type Pipeline, runPipeline } from '../core/pipeline.ts';
import { pollSource } from '../core/sources.ts';
import type { ActionPool } from './action-pool.ts';
import { APPEND_MARK, appendOnce } from './append-once.ts';
import { memoryOf, purseOf } from './flow-memory.ts';
import { guardedFetch } from './guarded-fetch.ts';
import type { Queue, QueuedItem } from './queue.ts';
import { sendMessage } from './services.ts';
import type { Values } from './values.ts';

const FETCH_TIMEOUT_MS = 30 * SECOND_MS;

/** So many failures in a row are an outage, and the rest of the queue keeps its attempts. */
const FAILURES_TO_PAUSE = 10;

export interface FlowParts {
  context: ArbolContext;
  catalogue: Catalogue;
  pool: ActionPool;
  queue: Queue;
}

/** One run of a flow: read the sources, try each waiting item once, deliver what is ready. */
export class FlowRun {
  private readonly tally = { new: 0, delivered: 0, filtered: 0, failed: 0, set_aside: 0 };
  private readonly notes: string[] = [];
  private failure: string | undefined;
  private isDestinationBusy = false;
  private lastError: string | undefined;
  private readonly undeliverable = new Set<number>();
  private readonly memory: Values;
  private readonly parts: FlowParts;
  private readonly flow: Flow;
  private readonly signal: AbortSignal;

  constructor(parts: FlowParts, flow: Flow, signal: AbortSignal) {
    this.parts = parts;
    this.flow = flow;
    this.signal = signal;
    this.memory = memoryOf(parts.context, flow);
  }

  async run(payload: string | undefined, trigger: Run['trigger'] | undefined): Promise<JobOutcome> {
    const { flow, tally, parts } = this;
    if (payload !== undefined) {
      const entries = await payloadEntries(payload, flow.source);
      tally.new += parts.context.db.transaction(() => parts.queue.add(flow.id, '', entries, 'waiting'));
      if (tally.new < entries.length)
        this.notes.push(`${plural(entries.length - tally.new, 'item')} in the payload had come before.`);
    }
    await this.poll(trigger === 'manual');
    const pipeline = this.readPipeline();
    if (pipeline) await this.work(pipeline);
    await this.deliver();

    if (tally.set_aside > 0)
      this.tell(
        `${plural(tally.set_aside, 'item')} set aside. ${this.lastError} \`pulse arbol trigger ${flow.id} --retry\` tries again.`,
      );
    if (tally.failed > 0 && tally.delivered + tally.filtered === 0) this.failure ??= this.lastError;
    else if (this.lastError) this.notes.push(this.lastError);
    // Feeds and items have limits of their own. A tripped job would stop reading, and miss what leaves a feed meanwhile.
    if (this.failure && (trigger === 'schedule' || trigger === 'catch-up')) {
      this.notes.push(this.failure);
      this.failure = undefined;
    }
    if (this.signal.aborted) this.failure = 'It was stopped. The next run goes on from here.';

    const counts = Object.entries(tally)
      .filter(([, count]) => count > 0)
      .map(([name, count]) => `${count} ${name.replace('_', ' ')}`);
    return { output: [counts.join(', '), ...this.notes].join('\n'), failure: this.failure };
  }

  private async poll(isManual: boolean): Promise<void> {
    const { flow, memory, signal } = this;
    const { context, queue } = this.parts;
    const addresses = addressesOf(flow);
    const problems: string[] = [];
    let unread = 0;

    for (const address of addresses) {
      const before = memory.get<FeedState>(`feed:${address}`) ?? NEW_FEED;
      const { state, entries, skipped } = await pollSource({
        flow,
        address,
        isManual,
        state: before,
        fallbacks: context.config.arbol,
        env: context.env,
        fetch: this.fetchListed,
        nowMs: context.clock.now(),
      });
      if (signal.aborted) return;

      if (state.problem) state.problem = context.secrets.redact(state.problem);
      context.db.transaction(() => {
        queue.add(flow.id, address, skipped, 'skipped');
        this.tally.new += queue.add(flow.id, address, entries, 'waiting');
        memory.set(`feed:${address}`, state);
        if (state.failures === FAILURES_TO_TRIP && before.failures < FAILURES_TO_TRIP)
          this.tell(
            `A feed failed ${FAILURES_TO_TRIP} times in a row${state.is_transient ? '' : ', and is now tried once a day'}. ${state.problem}`,
          );
      });
      if (state.problem) problems.push(state.problem);
      if (state.failures > 0) unread++;
    }

    if (unread > 0 && unread === addresses.length) this.failure = problems.slice(0, 3).join(' ');
    else this.notes.push(...problems);
  }

  /** For an address that the user wrote, which may be private. Where it redirects to may not. */
  private readonly fetchListed: Capabilities['fetch'] = async (url, init) => {
    const { clock, config } = this.parts.context;
    const controller = new AbortController();
    const release = abortWith(this.signal, controller);
    const cancel = clock.after(FETCH_TIMEOUT_MS, () => controller.abort(new Error('no answer within 30 s')));
    try {
      return await guardedFetch(
        [new URL(String(url)).host, ...config.arbol.allow_private_hosts],
        controller.signal,
      )(url, init);
    } finally {
      cancel();
      release();
    }
  };

  private readPipeline(): Pipeline | undefined {
    try {
      return this.parts.catalogue.pipeline(this.flow.pipeline);
    } catch (error) {
      this.block(this.parts.context.secrets.redact(toFailure(error).error));
      return undefined;
    }
  }

  private async work(pipeline: Pipeline): Promise<void> {
    const { flow, signal } = this;
    const { context, queue, pool } = this.parts;
    const purse = purseOf(context, flow);
    let failuresInARow = 0;
    let reportedAt = performance.now();

    for (let afterId = 0; failuresInARow < FAILURES_TO_PAUSE; ) {
      const [row] = queue.next(flow.id, 'waiting', afterId, 1);
      if (!row) return;
      afterId = row.id;

      const verdict = await processItem({
        flow,
        pipeline,
        item: JSON.parse(row.item),
        checkpoint: JSON.parse(row.checkpoint ?? 'null'),
        run: (from) =>
          runPipeline(
            pipeline,
            from,
            (action, input) => pool.call(action, input, purse, signal),
            (step, position) => queue.recordStep(row.id, step, { ...position, iteration: from.iteration }),
          ),
      });
      if (signal.aborted || context.signal.aborted) return;

      if (verdict.success) {
        failuresInARow = 0;
        queue.update(row.id, {
          status: verdict.status,
          reason: verdict.reason,
          attempts: 0,
          output: JSON.stringify(verdict.output),
        });
        if (verdict.status === 'filtered') this.tally.filtered++;
      } else {
        this.fail(row, verdict, 'waiting');
        if (holdsUpAll(verdict)) return;
        if (verdict.kind === 'error') failuresInARow++;
      }

      // Lines for a file gather for a moment, since each append waits for the disk.
      const isTime = performance.now() - reportedAt > SECOND_MS / 2;
      if (!flow.destination.digest && (isTime || flow.destination.type !== 'file')) await this.deliver();
      if (!isTime) continue;
      reportedAt = performance.now();
      context.events.emit('arbol.progress', { flow: flow.id, ...this.tally }, { liveOnly: true });
    }
  }

  private async deliver(): Promise<void> {
    const { flow, signal, undeliverable } = this;
    const { digest, type } = flow.destination;

    for (let afterId = Math.max(0, ...undeliverable); !signal.aborted && !this.isDestinationBusy; ) {
      const rows = this.parts.queue.next(
        flow.id,
        'ready',
        afterId,
        digest || type === 'file' ? DIGEST_ITEMS : 1,
      );
      afterId = rows.at(-1)?.id ?? 0;
      if (afterId === 0 || undeliverable.size >= FAILURES_TO_PAUSE) return;

      try {
        await this.send(rows);
        this.tally.delivered += rows.length;
      } catch (error) {
        if (signal.aborted) return;
        for (const row of rows) this.fail(row, toFailure(error), 'ready');
        undeliverable.add(afterId);
        this.isDestinationBusy = toFailure(error).kind === 'unavailable';
      }
    }
  }

  private async send(rows: QueuedItem[]): Promise<void> {
    const { flow, memory, signal } = this;
    const { destination } = flow;
    const { context, queue } = this.parts;
    const results = rows.map(({ key, output }) => ({ key, output: JSON.parse(output ?? '{}') }));

    if (destination.type === 'file') {
      const path = resolveUserPath(context.paths.home, destination.path, context.env);
      await appendOnce(
        path,
        rows.map(({ id, output }) => ({ id, text: output ?? '{}' })),
        memory,
      );
    }
    await postResults(flow, results, context.env, async (url, init) => {
      const headers = Object.fromEntries(new Headers(init?.headers));
      const { status } = await requestOutside(context.clock, {
        url: String(url),
        method: 'POST',
        headers,
        body: String(init?.body),
        timeoutMs: FETCH_TIMEOUT_MS,
        skipBody: true,
        signal,
      });
      return new Response(null, { status });
    });

    context.db.transaction(() => {
      if (destination.type === 'file') memory.set(APPEND_MARK, null);
      else if (destination.type !== 'webhook')
        sendMessage(context, `flow:${flow.id}`, messageFor(flow, results));
      for (const { id } of rows) queue.update(id, { status: 'delivered' });
    });
  }

  private fail(row: QueuedItem, failure: Failure, status: 'waiting' | 'ready'): void {
    const { attempts, isSetAside } = afterFailure(this.flow, row, failure, this.parts.context.clock.now());
    const reason = this.parts.context.secrets.redact(failure.error);
    if (attempts === row.attempts) this.parts.queue.explain(row.id, reason);
    else this.parts.queue.update(row.id, { status: isSetAside ? 'set_aside' : status, attempts, reason });
    if (failure.kind === 'blocked') {
      this.block(reason);
      return;
    }
    this.lastError = reason;
    this.tally[isSetAside ? 'set_aside' : 'failed']++;
  }

  private block(reason: string): void {
    this.failure = reason;
    if (this.memory.get('told_blocked') === reason) return;
    this.memory.set('told_blocked', reason, DAY_MS);
    this.tell(`Items are waiting. ${reason}`);
  }

  private tell(message: string): void {
    const { id, name = id } = this.flow;
    this.parts.context.use('notify')?.send({ source: `flow:${id}`, title: name, priority: 'low', message });
  }
}
