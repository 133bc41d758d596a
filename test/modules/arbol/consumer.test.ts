import { expect, test } from 'vitest';
import { consumerWorker } from '../../../modules/arbol/workers/consumer.ts';
import { Items } from '../../../modules/arbol/workers/items.ts';
import { site } from '../../support/arbol.ts';
import { freePlan } from '../../support/free-plan.ts';

test('a digest loses one attempt to a short outage, however many batches come', async () => {
  const target = await site('');
  target.status = 503;
  const { db, env } = freePlan();
  await Items.open(env.DB);
  db.exec(`INSERT INTO items (key, status, updated_at, output) VALUES ('a', 'ready', 0, '{}')`);
  const destination = { type: 'webhook', url: target.url, headers: {}, digest: true };
  const worker = consumerWorker({ flow: { id: 'news', maxAttempts: 3, destination } });
  const stored = () => db.prepare('SELECT status, attempts FROM items').get();

  for (let batch = 0; batch < 4; batch++) await worker.queue({ messages: [] }, env);
  expect(stored()).toEqual({ status: 'ready', attempts: 1 });

  target.status = 200;
  db.exec('UPDATE items SET updated_at = updated_at - 300000');
  await worker.queue({ messages: [] }, env);
  expect(stored().status).toBe('delivered');
});
