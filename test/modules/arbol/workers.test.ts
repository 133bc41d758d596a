import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Miniflare } from 'miniflare';
import { expect, onTestFinished, test } from 'vitest';
import { triggerOf } from '../../../modules/arbol/workers/triggers.ts';
import { action, flowIndex, linesOf, pipeline, rss, site, trigger } from '../../support/arbol.ts';
import { pulse as command, pulseJson } from '../../support/command.ts';
import { startPulse } from '../../support/daemon.ts';
import { API_KEY, fakeAnthropic, say } from '../../support/fake-anthropic.ts';
import { makeHome } from '../../support/home.ts';
import { sendJson, serve } from '../../support/server.ts';

const TOKEN = 'a-token-of-some-length-1';
const WRANGLER = join(import.meta.dirname, '../../../node_modules/wrangler/wrangler-dist/cli.js');
const RATING = '{"one_sentence_summary": "Tides.", "labels": ["sea"], "quality_score": 80}';

const SCORE = action(
  'A_SCORE',
  'if (input.title === "bad") throw new Error("no"); return { ...input, score: input.title.length + (input.previousResult?.score ?? 0) };',
);

/** A Worker as Miniflare takes it: the bundle that wrangler made, with the bindings of its wrangler.json. */
function miniflareWorker(folder, name) {
  const config = JSON.parse(readFileSync(join(folder, name, 'wrangler.json'), 'utf8'));
  const each = (list, pair) => Object.fromEntries((list ?? []).map(pair));
  return {
    name,
    modulesRoot: join(folder, name),
    modules: [{ type: 'ESModule', path: join(folder, name, 'bundle/index.js') }],
    compatibilityDate: config.compatibility_date,
    compatibilityFlags: config.compatibility_flags,
    unsafeDirectSockets: [{ host: '127.0.0.1' }],
    bindings: { AUTH_TOKEN: TOKEN, ANTHROPIC_API_KEY: API_KEY },
    serviceBindings: each(config.services, ({ binding, service }) => [binding, service]),
    kvNamespaces: each(config.kv_namespaces, ({ binding }) => [binding, name]),
    d1Databases: each(config.d1_databases, ({ binding, database_name }) => [binding, database_name]),
    queueProducers: each(config.queues?.producers, ({ binding, queue }) => [binding, queue]),
    queueConsumers: each(config.queues?.consumers, ({ queue, max_batch_size }) => [
      queue,
      { maxBatchSize: max_batch_size, maxBatchTimeout: 0 },
    ]),
  };
}

test('one flow gives the same results here and on workerd, from what wrangler bundled', async () => {
  const feed = await site(rss('x', 'bad', 'four', 'lengthy'));
  const model = await fakeAnthropic();
  model.fallback = [say(RATING)];
  const flow = {
    source: { type: 'rss', url: feed.url },
    loop: { until: { field: 'score', min: 7 }, maxIterations: 2 },
    filter: { field: 'score', min: 7 },
    maxAttempts: 1,
    schedule: { cron: '0 9 * * 1' },
  };
  const pulse = await startPulse({
    config: `timezone = "Europe/Berlin"\n${model.config}`,
    env: { ARBOL_AUTH_TOKEN: TOKEN, WRANGLER_SEND_METRICS: 'false', WRANGLER_HIDE_BANNER: 'true' },
    files: { ...SCORE, ...pipeline('P_MAIN', 'A_LABEL_AND_RATE', 'A_SCORE'), ...flowIndex(flow) },
  });
  const { home } = pulse;
  await trigger(pulse);
  expect(linesOf(home)).toMatchObject([
    { title: 'lengthy', score: 7 },
    { title: 'four', score: 8, rating: 'A' },
  ]);

  let modelCalls = 0;
  const wholeAnswers = await serve((request, response) => {
    modelCalls++;
    const isAllowed = request.url === '/v1/messages' && request.headers.authorization === `Bearer ${API_KEY}`;
    sendJson(response, isAllowed ? 200 : 401, {
      content: [say(RATING)],
      stop_reason: 'end_turn',
      usage: { input_tokens: 100, output_tokens: 20 },
    });
  });
  home.write('PULSE.toml', home.read('PULSE.toml').replace(model.url, wholeAnswers));
  writeFileSync(join(home.bin, 'wrangler'), `#!/bin/sh\nexec '${process.execPath}' '${WRANGLER}' "$@"`, {
    mode: 0o755,
  });
  const checked = await command(home, 'arbol', 'deploy', '--dry-run', '--json');
  expect(checked.code, checked.stderr).toBe(0);
  const { folder, workers } = JSON.parse(checked.stdout);
  for (const file of readdirSync(folder, { recursive: true }).filter((name) => /\.m?js(on)?$/.test(name)))
    expect(readFileSync(join(folder, file), 'utf8')).not.toMatch(new RegExp(`${TOKEN}|${API_KEY}`));

  const cloud = new Miniflare({ cf: false, workers: workers.map((name) => miniflareWorker(folder, name)) });
  onTestFinished(() => cloud.dispose());
  const call = async (name, path, { token = TOKEN, ...init } = {}) =>
    fetch(new URL(path, await cloud.unsafeGetDirectURL(name)), {
      ...init,
      headers: { authorization: `Bearer ${token}` },
    });
  const items = async () => (await (await call('arbol-f-news', '/items')).json()).items.reverse();
  for (const name of workers) {
    expect((await call(name, '/health', { token: '' })).status).toBe(200);
    expect((await call(name, '/', { token: 'wrong', method: 'POST' })).status).toBe(401);
  }

  // The trigger fires at 07:00 and 08:00 UTC. In January, Berlin's 09:00 is the second.
  const producer = await cloud.getWorker('arbol-f-news');
  await producer.scheduled({ scheduledTime: new Date('2030-01-07T07:00Z') });
  expect(await items()).toEqual([]);
  await producer.scheduled({ scheduledTime: new Date('2030-01-07T08:00Z') });
  await expect
    .poll(async () => (await items()).map(({ status }) => status), { interval: 100 })
    .toEqual(['delivered', 'delivered', 'set_aside', 'filtered']);
  expect((await items()).slice(0, 2).map(({ output }) => output)).toEqual(linesOf(home));
  expect(modelCalls).toBe(model.requests.length);

  feed.body = rss('another', 'x', 'bad', 'four', 'lengthy');
  expect(await (await call('arbol-f-news', '/trigger', { method: 'POST' })).json()).toMatchObject({
    new: 1,
    queued: 1,
  });

  const gateway = await serve(async (request, response, body) => {
    const answer = await call(request.url.split('/')[1], '/', {
      method: 'POST',
      body,
      token: request.headers.authorization.slice(7),
    });
    sendJson(response, answer.status, await answer.json());
  });
  home.write('PULSE.toml', `[arbol]\nworkers_url = "${gateway}/{worker}"`);
  expect(await pulseJson(home, 'arbol', 'run', 'A_SCORE', '--remote', '--title', 'abc')).toMatchObject({
    output: { score: 3 },
  });
}, 180_000);

test('deploy goes in dependency order, and hands over secrets on standard input', async () => {
  const source = {
    type: 'api',
    url: 'https://example.com/',
    headers: { authorization: 'Bearer ${FEED_KEY}' },
  };
  const home = makeHome({
    env: { ARBOL_AUTH_TOKEN: TOKEN, FEED_KEY: 'for-the-feed' },
    files: { ...pipeline('P_MAIN', 'A_EXTRACT_TRANSCRIPT'), ...flowIndex({ source }) },
  });
  const script = '#!/bin/bash\n[ "$2" = info ] && exit 1\necho "${PWD##*/} $* $(cat)" >> "$HOME/home/calls"';
  writeFileSync(join(home.bin, 'wrangler'), script, { mode: 0o755 });

  expect((await command(home, 'arbol', 'deploy')).code).toBe(0);
  const steps = (name, secrets = {}) => [
    `${name} deploy `,
    `${name} secret bulk ${JSON.stringify({ ...secrets, AUTH_TOKEN: TOKEN })}`,
  ];
  expect(home.read('calls').trim().split('\n')).toEqual([
    ...steps('arbol-a-extract-transcript'),
    ...steps('arbol-p-main'),
    'arbol-f-news-consumer queues create arbol-f-news ',
    ...steps('arbol-f-news-consumer'),
    ...steps('arbol-f-news', { FEED_KEY: 'for-the-feed' }),
  ]);
  expect(home.read('state/workers/arbol-a-extract-transcript/Dockerfile')).toContain('yt-dlp');

  home.write(
    'USER/FLOWS/flow-index.json',
    home.read('USER/FLOWS/flow-index.json').replace('${FEED_KEY}', 'abc'),
  );
  expect((await command(home, 'arbol', 'build')).stderr).toContain('authorization header written out');

  const keyed = flowIndex({ source: { type: 'api', url: 'https://example.com/?api_key=abc' } });
  home.write(...Object.entries(keyed)[0]);
  expect((await command(home, 'arbol', 'build')).stderr).toContain('secret in an address');
});

test.each([
  ['0 9 * * 1-5', 'UTC', '0 9 * * MON,TUE,WED,THU,FRI'],
  ['0 0 * * 0', 'Europe/Berlin', '0 22,23 * * SAT'],
  ['@daily', 'Asia/Kolkata', '30 18 * * *'],
])('%s in %s becomes the trigger %s', (cron, zone, expected) => {
  expect(triggerOf({ schedule: { cron } }, zone)).toBe(expected);
});
