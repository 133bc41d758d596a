import { HOUR_MS, MINUTE_MS, SECOND_MS } from '../../../daemon/clock.ts';
import { type Failure, holdsUpAll, toFailure } from '../core/action.ts';
import { DIGEST_ITEMS } from '../core/delivery.ts';
import { type Checkpoint, processItem } from '../core/flow.ts';
import type { Flow } from '../core/flow-format.ts';
import { costOf, type Pipeline, type PipelineResult } from '../core/pipeline.ts';
import { deliver } from './deliver.ts';
import { Items, type Row } from './items.ts';
import { type Env, type QueueMessage, STEPS_IN_BATCH } from './platform.ts';
import { callWorker, type Handler, serve } from './serve.ts';

const RETRY_SECONDS = 300;
/** After this many deliveries of a message, its item waits in D1 for the producer's next run. */
const MAX_WAITS = 4;

/** How long the flow is left alone when nothing can pass. ntfy bans an address that goes on after a 429. */
const REST_MS = { unavailable: MINUTE_MS, blocked: HOUR_MS };

const OUT_OF_STEPS: Failure = { success: false, kind: 'transient', error: 'It goes on in the next batch.' };

export interface ConsumerSettings {
  flow: Flow;
  pipeline: Pipeline;
}

interface Batch extends ConsumerSettings {
  env: Env;
  items: Items;
  stepsLeft: number;
  day: string;
  spentUsd?: number;
}

/** Takes each queued item through the pipeline. D1 says what is done, so a repeated message does nothing. */
export function consumerWorker(
  settings: ConsumerSettings,
): Handler & { queue(batch: { messages: QueueMessage[] }, env: Env): Promise<void> } {
  const { flow } = settings;

  return {
    ...serve({}),
    async queue({ messages }, env) {
      const items = await Items.open(env.DB);
      const day = new Date().toISOString().slice(0, 10);
      const batch: Batch = { ...settings, env, items, day, stepsLeft: STEPS_IN_BATCH };
      const rest = await items.rest();
      // A message that comes again has done its waiting.
      let stop = rest && messages.every(({ attempts }) => attempts === 1) ? rest.kind : undefined;
      const restAfter = async (failure: Failure | undefined): Promise<void> => {
        if (!holdsUpAll(failure)) return;
        stop = failure.kind;
        await items.beginRest(failure.kind, REST_MS[failure.kind]);
      };

      const outcomes = new Map<QueueMessage, Failure | undefined>();
      for (const message of messages) {
        if (stop) break;
        const failure = await advance(batch, message.body.key);
        outcomes.set(message, failure);
        await restAfter(failure);
      }

      const wasStopped = stop !== undefined && outcomes.size === 0;
      if (flow.destination.digest && !wasStopped)
        await restAfter(await deliverDigest(batch, stop === 'blocked'));
      for (const message of messages) settle(message, outcomes.get(message), stop);
    },
  };
}

/** A message that is acknowledged leaves an unfinished item in D1, and the producer's next run queues that again. */
function settle(message: QueueMessage, failure: Failure | undefined, stop: string | undefined): void {
  const mayPass = failure?.kind === 'transient' || stop === 'unavailable';
  if (failure === OUT_OF_STEPS) message.retry({ delaySeconds: 0 });
  else if (failure?.kind === 'error' || (mayPass && !(message.attempts >= MAX_WAITS)))
    message.retry({ delaySeconds: RETRY_SECONDS });
  else message.ack();
}

async function advance(batch: Batch, key: string): Promise<Failure | undefined> {
  const { flow, env, items } = batch;
  const [found] = await items.select('SELECT * FROM items WHERE key = ?', key);
  const row = found?.status === 'waiting' ? await work(batch, found) : found;
  if (row && 'error' in row) return row;
  return row?.status === 'ready' && !flow.destination.digest ? deliver(flow, env, items, [row]) : undefined;
}

async function deliverDigest({ flow, env, items }: Batch, isBlocked: boolean): Promise<Failure | undefined> {
  const ready = await items.select(
    `SELECT * FROM items WHERE status = 'ready' ORDER BY id LIMIT ?`,
    DIGEST_ITEMS,
  );
  // One run is many batches. If each tried the digest, a short outage would use up its attempts.
  const failedSinceMs = Date.now() - RETRY_SECONDS * SECOND_MS;
  if (
    ready.length === 0 ||
    ready.some(({ attempts, updated_at }) => attempts > 0 && updated_at > failedSinceMs)
  )
    return undefined;

  const untried = await items.select(
    `SELECT id FROM items WHERE status = 'waiting' AND reason IS NULL LIMIT 1`,
  );
  const isWhole = isBlocked || untried.length === 0 || ready.length === DIGEST_ITEMS;
  return isWhole ? deliver(flow, env, items, ready) : undefined;
}

/** Gives the item as it then is, or why it is unfinished. */
async function work(batch: Batch, row: Row): Promise<Row | Failure> {
  const { flow, pipeline, items } = batch;
  const verdict = await processItem({
    flow,
    pipeline,
    item: JSON.parse(row.item),
    checkpoint: JSON.parse(row.checkpoint ?? 'null'),
    run: (from) => runSteps(batch, row, from),
  }).catch(toFailure);
  if (!verdict.success) {
    if (verdict.error === OUT_OF_STEPS.error) return OUT_OF_STEPS;
    await items.fail(flow, [row], verdict);
    return verdict;
  }

  const { status, reason, output } = verdict;
  const change = { status, reason, attempts: 0, checkpoint: null, output: JSON.stringify(output) };
  await items.update(row.id, change);
  return { ...row, ...change, updated_at: Date.now() };
}

async function runSteps(batch: Batch, row: Row, from: Checkpoint): Promise<PipelineResult> {
  const { flow, pipeline, env, items, day } = batch;
  let result: PipelineResult = { success: true, output: from.value, position: from, steps: [] };

  for (let left = pipeline.actions.length - from.done.length; left > 0 && result.success; left--) {
    if (batch.stepsLeft-- <= 0) return { ...OUT_OF_STEPS, position: result.position, steps: [] };

    batch.spentUsd ??=
      (await items.select<{ usd: number }>('SELECT usd FROM spend WHERE day = ?', day))[0]?.usd ?? 0;
    result = await callWorker<PipelineResult>(
      env,
      pipeline.name,
      '/step',
      result.position,
      flow.budgetUsd - batch.spentUsd,
    );

    const costUsd = costOf(result.steps);
    batch.spentUsd += costUsd;
    if (costUsd > 0)
      await items.change(
        'INSERT INTO spend VALUES (?, ?) ON CONFLICT DO UPDATE SET usd = usd + excluded.usd',
        day,
        costUsd,
      );
    if (result.success)
      await items.update(row.id, {
        checkpoint: JSON.stringify({ ...result.position, iteration: from.iteration }),
      });
  }
  return result;
}
