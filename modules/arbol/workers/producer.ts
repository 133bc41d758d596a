import { digestOfText, type Entry, payloadEntries } from '../core/entries.ts';
import type { Flow } from '../core/flow-format.ts';
import { addressesOf, type FeedState, NEW_FEED, type Poll, pollSource } from '../core/sources.ts';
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
      'POST /trigger': ({ env, text }) => produce(settings, env, true, text),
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
      if (skipsTicks(flow)) {
        if (!isDue(flow, (await env.KV.get<number>('ran_at', 'json')) ?? 0, scheduledTime)) return;
        await env.KV.put('ran_at', String(scheduledTime), { expirationTtl: YEAR_SECONDS });
      }
      const { problems } = await produce(settings, env, false, '');
      for (const problem of problems) console.error(problem);
    },
  };
}

async function produce({ flow, fallbacks }: ProducerSettings, env: Env, isManual: boolean, payload: string) {
  const items = await Items.open(env.DB);
  const problems: string[] = [];
  let added =
    payload && flow.source.type === 'webhook'
      ? await items.add(await payloadEntries(payload, flow.source))
      : 0;

  for (const address of addressesOf(flow)) {
    // One value for each feed keeps a run far below the limit on subrequests.
    const name = `feed:${await digestOfText(address)}`;
    const known = (await env.KV.get<{ state: FeedState; marks: string[] }>(name, 'json')) ?? {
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
    added += await items.add(entries.filter(isNew));

    const current = [...entries, ...skipped].flatMap(({ key, link }) => [key, `link:${link}`]);
    const marks = [...new Set([...current, ...known.marks])].slice(0, current.length + REMEMBERED_MARKS);
    await env.KV.put(name, JSON.stringify({ state, marks }), { expirationTtl: YEAR_SECONDS });
    if (state.problem) problems.push(state.problem);
  }

  const unfinished = await items.select<{ key: string }>(
    `SELECT key FROM items WHERE status IN ('waiting', 'ready') ORDER BY id LIMIT ?`,
    MAX_QUEUED,
  );
  for (let start = 0; start < unfinished.length; start += BATCH_SIZE)
    await env.QUEUE.sendBatch(unfinished.slice(start, start + BATCH_SIZE).map((body) => ({ body })));
  await items.prune();
  return { success: true, new: added, queued: unfinished.length, problems };
}
