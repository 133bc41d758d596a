// A warm action call, memory over 10,000 items, and idle memory with no flow.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import { median, newHome, startBare, startPulse, timed } from './harness.mjs';

const ITEMS = 10_000;

async function typicalMs(work) {
  const times = [];
  for (let call = 0; call < 1000; call++) times.push(await timed(work));
  return median(times);
}

export async function* measure() {
  const items = JSON.stringify(
    Array.from({ length: ITEMS }, (_, id) => ({ id, content: 'text '.repeat(50) })),
  );
  const api = createServer((_, response) => response.end(items)).listen(0, '127.0.0.1');
  await once(api, 'listening');
  const flow = {
    id: 'many',
    source: { type: 'api', url: `http://127.0.0.1:${api.address().port}` },
    pipeline: 'P_PASS',
    destination: { type: 'file', path: 'out.jsonl' },
    schedule: { enabled: false },
    firstRunItems: ITEMS,
  };
  const pulse = await startPulse(
    newHome({
      'PULSE.toml': '',
      'USER/ACTIONS/A_PASS/action.json': '{"input": {"content": {"type": "string"}}}',
      'USER/ACTIONS/A_PASS/action.ts': 'export default { execute: (input: object) => input };',
      'USER/PIPELINES/P_PASS.yaml': 'actions: [A_PASS]',
      'USER/FLOWS/flow-index.json': JSON.stringify({ flows: [flow] }),
    }),
  );

  const callAction = async () => {
    const { success } = await pulse.post('/api/arbol/actions/A_PASS', { content: 'text' });
    if (!success) throw new Error('The action failed.');
  };
  const bare = await startBare();
  yield {
    name: 'Warm action call, HTTP included',
    unit: 'ms',
    value: await typicalMs(callAction),
    baseline: await typicalMs(() => bare.get('/')),
    max: 2,
  };
  await bare.stop();

  await pulse.post('/api/arbol/flows/many/trigger', {});
  let early;
  for (let delivered = 0; delivered < ITEMS; await delay(100)) {
    delivered = (await pulse.get('/api/arbol')).flows[0].items.delivered;
    if (delivered >= 2000) early ??= pulse.memoryMb();
  }
  yield {
    name: 'Memory at item 10,000 (against 2,000)',
    unit: 'MB',
    value: pulse.memoryMb(),
    baseline: early,
    maxRatio: 1.1,
  };
  await pulse.stop();
  api.close();
}
