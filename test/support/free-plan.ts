import Database from 'better-sqlite3';
import { expect, onTestFinished } from 'vitest';

/**
 * The bindings of a flow's Workers, over a real database. It counts what Cloudflare's free plan limits, which Miniflare
 * does not, and `invoke` fails the test when one invocation passes a limit.
 */
export function freePlan() {
  const db = new Database(':memory:');
  onTestFinished(() => void db.close());
  const values = new Map();
  const plan = { db, queued: [], queries: 0, workerCalls: 0, kvWrites: 0 };

  const counted = (work) => async () => {
    plan.queries++;
    return work();
  };
  const prepare = (sql, bound = []) => ({
    bind: (...given) => prepare(sql, given),
    run: counted(() => ({ meta: db.prepare(sql).run(...bound) })),
    all: counted(() => ({ results: db.prepare(sql).all(...bound) })),
  });
  plan.env = {
    DB: { prepare, batch: (statements) => Promise.all(statements.map(({ run }) => run())) },
    KV: {
      get: async (key) => JSON.parse(values.get(key) ?? 'null'),
      put: async (key, value) => void (values.set(key, value) && plan.kvWrites++),
    },
    QUEUE: {
      sendBatch: async (messages) =>
        void plan.queued.push(...messages.map(({ body }) => ({ body, attempts: 1 }))),
    },
  };

  plan.invoke = async (work) => {
    Object.assign(plan, { queries: 0, workerCalls: 1 });
    await work();
    expect(plan.queries).toBeLessThanOrEqual(50);
    expect(plan.workerCalls).toBeLessThanOrEqual(32);
  };

  /** Delivers the queue in batches until it is empty. Returns the messages that asked to come again after a delay. */
  plan.drain = async (consumer, batchSize) => {
    const delayed = [];
    while (plan.queued.length > 0) {
      const messages = plan.queued.splice(0, batchSize).map(({ body, attempts }) => ({
        body,
        attempts,
        ack() {},
        retry: ({ delaySeconds }) =>
          (delaySeconds ? delayed : plan.queued).push({ body, attempts: attempts + 1 }),
      }));
      await plan.invoke(() => consumer.queue({ messages }, plan.env));
    }
    return delayed;
  };
  return plan;
}
