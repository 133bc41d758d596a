import { DAY_MS } from '../../../daemon/clock.ts';
import { digestOfText, type Entry, payloadEntries } from '../core/entries.ts';
import { addressesOf, FAILURES_TO_TRIP, type FeedState, NEW_FEED } from '../core/feed-state.ts';
import type { Flow } from '../core/flow-format.ts';
import { type Poll, pollSource } from '../core/sources.ts';
import { isDue, skipsTicks } from '../core/timing.ts';
import { boundedFetch } from './bounded-fetch.ts';
import { isSlot } from './is-slot.ts';
import { Items } from './items.ts';
import { type Env, YEAR_SECONDS } from './platform.ts';
import { type Handler, serve } from './serve.ts';

/** The most that `sendBatch` takes. */
const BATCH_SIZE = 100;
const MAX_QUEUED = 20_000;
const REMEMBERED_MARKS = 10_000;

/** A feed that never changes is still written this often, so that its value does not expire. */
const REFRESH_MS = 30 * DAY_MS;

interface KnownFeed {
  state: FeedState;
  marks: string[];
}

export interface ProducerSettings {
  flow: Flow;
  timezone: string;
  fallbacks: Poll['fallbacks'];
}

/** Reads the sources, keeps what is new, and queues whatever is unfinished. */
export function producerWorker(
  settings: ProducerSettings,
): Handler & { scheduled(event: { scheduledTime: number }, env: Env): Promise<void> } {
  const { flow, timezone } = settings;

  return {
    ...serve({
      'POST /trigger': async ({ env, text }) => produce(settings, env, await Items.open(env.DB), true, text),
      async 'POST /retry'({ env }) {
        const requeue = `UPDATE items SET status = iif(output IS NULL, 'waiting', 'ready'), attempts = 0, reason = NULL WHERE status = 'set_aside'`;
        return { requeued: await (await Items.open(env.DB)).change(requeue) };
      },
      async 'GET /items'({ env, url: { searchParams } }) {
        const rows = await (await Items.open(env.DB)).select<{ id: number; output: string | null }>(
          'SELECT id, status, reason, attempts, output FROM items WHERE id < ? AND status = coalesce(?, status) ORDER BY id DESC LIMIT 100',
          Number(searchParams.get('cursor') ?? Number.MAX_SAFE_INTEGER),
          searchParams.get('status'),
        );
        const items = rows.map((row) => ({ ...row, output: JSON.parse(row.output ?? 'null') }));
        return { items, next_cursor: rows[99]?.id.toString() ?? null };
      },
    }),

    // The trigger is in UTC and may fire more often than the flow's own schedule, which decides.
    async scheduled({ scheduledTime }, env) {
      const { cron } = flow.schedule;
      if (cron && !isSlot(cron, timezone, scheduledTime - (scheduledTime % 60_000))) return;
      const items = await Items.open(env.DB);
      if (skipsTicks(flow)) {
        if (!isDue(flow, (await items.mark('ran')) ?? 0, scheduledTime)) return;
        await items.setMark('ran', scheduledTime);
      }
      const { problems } = await produce(settings, env, items, false, '');
      for (const problem of problems) console.error(problem);
    },
  };
}

async function produce(
  { flow, fallbacks }: ProducerSettings,
  env: Env,
  items: Items,
  isManual: boolean,
  payload: string,
) {
  const problems: string[] = [];
  const fresh = payload && flow.source.type === 'webhook' ? await payloadEntries(payload, flow.source) : [];
  const changed = new Map<string, KnownFeed>();

  for (const address of addressesOf(flow)) {
    // One value for each feed keeps a run far below the limit on subrequests.
    const name = `feed:${await digestOfText(address)}`;
    const known = (await env.KV.get<KnownFeed>(name, 'json')) ?? {
      state: NEW_FEED,
      marks: [],
    };
    const { state, entries, skipped } = await pollSource({
      flow,
      address,
      fallbacks,
      env,
      isManual,
      state: known.state,
      fetch: boundedFetch,
      nowMs: Date.now(),
    });

    const seen = new Set(known.marks);
    const isNew = ({ key, link }: Entry): boolean =>
      !seen.has(key) && !seen.has(key === link ? `link:${link}` : link);
    fresh.push(...entries.filter(isNew));

    const current = [...entries, ...skipped].flatMap(({ key, link }) => [key, `link:${link}`]);
    const marks = [...new Set([...current, ...known.marks])].slice(0, current.length + REMEMBERED_MARKS);
    if (current.some((mark) => !seen.has(mark)) || isWorthSaving(known.state, state))
      changed.set(name, { state, marks });
    if (state.problem) problems.push(state.problem);
  }

  // A feed counts as seen only once its items are stored.
  const added = await items.add(fresh);
  for (const [name, feed] of changed)
    await env.KV.put(name, JSON.stringify(feed), { expirationTtl: YEAR_SECONDS });

  // Each queued message costs three of the free plan's 10,000 daily operations, even if nothing can be done with it.
  if (isManual) await items.endRest();
  const isResting = !isManual && (await items.rest()) !== undefined;
  const unfinished = await items.select<{ key: string }>(
    `SELECT key FROM items WHERE status IN ('waiting', 'ready') ORDER BY id LIMIT ?`,
    isResting ? 0 : MAX_QUEUED,
  );
  for (let start = 0; start < unfinished.length; start += BATCH_SIZE)
    await env.QUEUE.sendBatch(unfinished.slice(start, start + BATCH_SIZE).map((body) => ({ body })));
  await items.prune();
  return { success: true, new: added, queued: unfinished.length, problems };
}

/** The free plan allows 1,000 writes to KV a day. A new time or ETag alone is not worth one: some servers give one each time. */
function isWorthSaving(before: FeedState, after: FeedState): boolean {
  const isLongOutage = after.is_transient && before.is_transient && before.failures >= FAILURES_TO_TRIP;
  return (
    (after.failures !== before.failures && !isLongOutage) ||
    (before.fetched_at === null && after.fetched_at !== null) ||
    after.checked_at - before.checked_at > REFRESH_MS
  );
}
