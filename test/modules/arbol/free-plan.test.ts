import { expect, test } from 'vitest';
import { flowSchema } from '../../../modules/arbol/core/flow-format.ts';
import { consumerWorker } from '../../../modules/arbol/workers/consumer.ts';
import { planWorkers } from '../../../modules/arbol/workers/plan.ts';
import { producerWorker } from '../../../modules/arbol/workers/producer.ts';
import { rss, site } from '../../support/arbol.ts';
import { freePlan } from '../../support/free-plan.ts';
import { sendJson, serve } from '../../support/server.ts';

/** A flow on the free plan, whose pipeline has this many paid steps and whose destination is ntfy. */
async function deploy({ steps, items, digest = false }) {
  const feed = await site(rss(...Array.from({ length: items }, (_, index) => `item${index}`)));
  const flow = flowSchema.parse({
    id: 'news',
    pipeline: 'P_MAIN',
    source: { type: 'rss', url: feed.url },
    destination: { type: 'notify', digest },
    firstRunItems: items,
    maxAttempts: 1,
    schedule: { cron: '* * * * *' },
  });
  const pipeline = { name: 'P_MAIN', actions: Array(steps).fill('A_STEP') };
  const catalogue = { pipeline: () => pipeline, action: () => ({ manifest: { requires: [], secrets: [] } }) };
  const planned = planWorkers(
    { catalogue, settings: {}, timezone: 'UTC' },
    { actions: [], pipelines: [], flows: [flow] },
  );
  const [{ max_batch_size }] = JSON.parse(planned.find(({ queue }) => queue).files['wrangler.json']).queues
    .consumers;

  const plan = freePlan();
  const world = { plan, feed, sent: [], ntfyRequests: 0, ntfyTakes: Infinity, isModelBusy: false };
  plan.env.NTFY_URL = await serve((_, response, body) => {
    world.ntfyRequests++;
    if (world.sent.length >= world.ntfyTakes) return sendJson(response, 429, { code: 42901 });
    world.sent.push(body.toString());
    sendJson(response, 200, { id: 'sent' });
  });
  plan.env.P_MAIN = {
    async fetch(_, { body }) {
      plan.workerCalls += 2;
      const { done, value } = JSON.parse(body);
      const position = { done: [...done, 'A_STEP'], value };
      return Response.json(
        world.isModelBusy
          ? { success: false, kind: 'unavailable', error: '429', position: { done, value }, steps: [] }
          : { success: true, output: value, position, steps: [{ cost_usd: 0.0001 }] },
      );
    },
  };

  const producer = producerWorker({ flow, timezone: 'UTC', fallbacks: {} });
  return Object.assign(world, {
    tick: () => plan.invoke(() => producer.scheduled({ scheduledTime: 0 }, plan.env)),
    drain: () => plan.drain(consumerWorker({ flow, pipeline }), max_batch_size),
    statuses: () => plan.db.prepare('SELECT DISTINCT status, attempts FROM items').all(),
  });
}

test.each([1, 2, 5, 25])('a flow with %i steps stays within the limits of one invocation', async (steps) => {
  const { tick, drain, sent, statuses } = await deploy({ steps, items: 12 });
  await tick();
  await drain();

  expect([sent.length, statuses()]).toEqual([12, [{ status: 'delivered', attempts: 0 }]]);
});

test('KV is written only when a feed has something new', async () => {
  const { plan, feed, tick } = await deploy({ steps: 1, items: 2 });
  await tick();
  await tick();
  feed.body += '<!-- generated just now -->';
  await tick();
  expect(plan.kvWrites).toBe(1);

  feed.body = rss('later');
  await tick();
  expect(plan.kvWrites).toBe(2);
});

test('a long digest comes in parts, and a 429 part of the way loses and repeats nothing', async () => {
  const world = await deploy({ steps: 1, items: 20, digest: true });
  world.ntfyTakes = 2;
  await world.tick();
  const delayed = await world.drain();
  await world.tick();
  await world.drain();
  expect(world.ntfyRequests).toBe(3);

  world.ntfyTakes = Infinity;
  world.plan.queued.push(...delayed);
  await world.drain();

  expect(Math.max(...world.sent.map((part) => Buffer.byteLength(part)))).toBeLessThanOrEqual(1400);
  const links = world.sent.join('\n').match(/example\.com\/item\d+/g);
  expect([links.length, new Set(links).size]).toEqual([20, 20]);
});

test('items lose no attempt while the model answers 429', async () => {
  const world = await deploy({ steps: 2, items: 8 });
  world.isModelBusy = true;
  await world.tick();
  for (let round = 0; round < 2; round++) world.plan.queued.push(...(await world.drain()));
  expect(world.statuses()).toEqual([{ status: 'waiting', attempts: 0 }]);

  world.isModelBusy = false;
  await world.drain();
  expect(world.sent).toHaveLength(8);
});
