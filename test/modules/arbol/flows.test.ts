import { expect, test } from 'vitest';
import { feedEntries } from '../../../modules/arbol/core/entries.ts';
import {
  action,
  flowIndex,
  itemsOf,
  linesOf,
  pipeline,
  rss,
  runAction,
  site,
  trigger,
} from '../../support/arbol.ts';
import { runDaemon } from '../../support/command.ts';
import { startPulse } from '../../support/daemon.ts';
import { fakeAnthropic, say } from '../../support/fake-anthropic.ts';
import { fakeSmtp } from '../../support/fake-smtp.ts';
import { makeHome } from '../../support/home.ts';

const DAY_MS = 86_400_000;
const PASS = {
  'USER/ACTIONS/A_PASS/action.json': '{}',
  'USER/ACTIONS/A_PASS/action.mjs': 'export default { execute: (input) => input };',
  ...pipeline('P_MAIN', 'A_PASS'),
};

const titlesOf = (home) => linesOf(home).map(({ title }) => title);
const feedOf = ({ url }) => ({ type: 'rss', url });

test('the first run is bounded, and later runs take only what is new, however long the feed stood still', async () => {
  const feed = await site(rss('c', 'b', 'a'));
  let pulse = await startPulse({
    files: { ...PASS, ...flowIndex({ source: feedOf(feed), firstRunItems: 2 }) },
  });

  expect(await trigger(pulse)).toMatchObject({ status: 'ok', output: '2 new, 2 delivered' });
  expect((await trigger(pulse)).status).toBe('quiet');
  expect(feed.requests.at(-1).status).toBe(304);

  pulse = await pulse.restart(new Date(pulse.clock.now() + 100 * DAY_MS).toISOString());
  await pulse.clock.advance(3_600_000);
  const [, oldest] = await itemsOf(pulse);
  await expect.poll(() => pulse.read(`/api/arbol/items/${oldest.id}/steps`)).toEqual({ steps: [] });
  feed.body = rss('d', 'c', 'b', 'a');
  await trigger(pulse);
  expect(titlesOf(pulse.home)).toEqual(['b', 'c', 'd']);
  expect((await itemsOf(pulse))[0]).toMatchObject({ title: 'a', status: 'skipped' });
});

test('Atom and JSON feeds give items of the same shape', async () => {
  const atom =
    '<feed xmlns="http://www.w3.org/2005/Atom"><title>F</title><entry><id>1</id><title>T</title><link href="/t"/><content type="html">&lt;p&gt;Hi&lt;/p&gt;</content></entry></feed>';
  const json = JSON.stringify({
    version: 'https://jsonfeed.org/version/1.1',
    title: 'F',
    items: [{ id: '1', title: 'T', url: '/t', content_html: '<p>Hi</p>' }],
  });
  for (const text of [atom, json])
    expect(await feedEntries(text, 'https://example.com/feed')).toMatchObject([
      { item: { id: '1', title: 'T', url: 'https://example.com/t', content: 'Hi', feed: 'F' } },
    ]);
});

test('a flow runs on its interval, reads a declared encoding, and outlives a broken edit', async () => {
  const feed = await site(
    Buffer.from(rss('\xcc\xe8\xf0').replace('?>', ' encoding="windows-1251"?>'), 'latin1'),
  );
  const pulse = await startPulse({
    files: { ...PASS, ...flowIndex({ source: feedOf(feed), schedule: { intervalMinutes: 30 } }) },
  });

  pulse.home.write('USER/FLOWS/flow-index.json', '{"flows": [');
  await expect.poll(async () => (await pulse.health()).subsystems.arbol.problem).toContain('flow-index.json');
  await pulse.clock.advance(30 * 60_000);
  await expect.poll(() => titlesOf(pulse.home)).toEqual(['Мир']);
});

test('a flow that is added later is found, and a bad one spoils no other', async () => {
  const pulse = await startPulse({ files: PASS });
  const source = { type: 'webhook' };
  const [[path, text]] = Object.entries(
    flowIndex({ source }, { id: 'endless', source, loop: { until: { field: 'ok' } } }),
  );
  pulse.home.write(path, text);
  await pulse.clock.advance(5000);

  await expect
    .poll(async () => (await pulse.health()).subsystems.arbol)
    .toMatchObject({ flows: 1, problem: expect.stringContaining('loop.maxIterations') });
});

test('a failing item is retried alone from its failed step, set aside, and can be put back', async () => {
  const model = await fakeAnthropic();
  const feed = await site(rss('good', 'bad'));
  const picky = action('A_PICKY', 'if (input.title === "bad") throw new Error("no"); return input;');
  const pulse = await startPulse({
    config: model.config,
    files: {
      ...picky,
      ...pipeline('P_MAIN', 'A_SUMMARIZE', 'A_PICKY'),
      ...flowIndex({ source: feedOf(feed), maxAttempts: 2 }),
    },
  });

  await trigger(pulse);
  expect(titlesOf(pulse.home)).toEqual(['good']);
  await trigger(pulse);
  const [bad] = await itemsOf(pulse);
  expect(bad).toMatchObject({ status: 'set_aside', reason: 'Step 2 (A_PICKY) failed: no' });
  expect((await pulse.notifications()).find(({ source }) => source === 'flow:news').message).toContain(
    '1 item set aside',
  );
  const { steps } = await pulse.read(`/api/arbol/items/${bad.id}/steps`);
  expect(steps).toMatchObject([
    { input: { title: 'bad' }, output: { summary: 'Done.' } },
    { error: 'no' },
    { error: 'no' },
  ]);
  expect(steps[0].cost_usd).toBeGreaterThan(0);

  pulse.home.write('USER/ACTIONS/A_PICKY/action.ts', 'export default { execute: (input) => input };');
  await pulse.post('/api/arbol/flows/news/retry');
  await trigger(pulse);
  expect(titlesOf(pulse.home)).toEqual(['good', 'bad']);
  expect(model.requests).toHaveLength(2);
});

test('a run ends after 6 hours, and the next goes on', async () => {
  const feed = await site(rss('a'));
  const body = `if (await ctx.capabilities.kv.get('begun')) return input;
    await ctx.capabilities.kv.set('begun', true);
    await ctx.capabilities.shell('touch begun; sleep 30000');`;
  const pulse = await startPulse({
    files: {
      ...action('A_SLOW', body, { requires: ['kv', 'shell'], timeout_ms: DAY_MS }),
      ...pipeline('P_MAIN', 'A_SLOW'),
      ...flowIndex({ source: feedOf(feed) }),
    },
  });

  const running = trigger(pulse);
  await expect.poll(() => pulse.home.has('workspace/begun')).toBe(true);
  expect(pulse.clock.isWaiting(DAY_MS / 4)).toBe(true);
  await pulse.clock.skip(DAY_MS / 4);

  expect((await running).status).toBe('timeout');
  await trigger(pulse);
  expect(titlesOf(pulse.home)).toEqual(['a']);
});

test("items wait when the flow's budget is spent, and go on the next day", async () => {
  const model = await fakeAnthropic();
  model.fallback = { content: [say('Dear.')], usage: { input_tokens: 5_000_000 } };
  const feed = await site(rss('b', 'a'));
  const pulse = await startPulse({
    config: `${model.config}daily_budget_usd = 1000`,
    files: { ...pipeline('P_MAIN', 'A_SUMMARIZE'), ...flowIndex({ source: feedOf(feed), budgetUsd: 0.1 }) },
  });

  expect((await trigger(pulse)).reason).toContain('raise budgetUsd');
  expect(await itemsOf(pulse)).toMatchObject([{ status: 'delivered' }, { status: 'waiting', attempts: 0 }]);
  await trigger(pulse);
  expect((await pulse.notifications()).filter(({ source }) => source === 'flow:news')).toHaveLength(1);
  expect(model.requests).toHaveLength(1);
  pulse.clock.jumpTo(new Date(pulse.clock.now() + DAY_MS).toISOString());
  await trigger(pulse);
  expect(titlesOf(pulse.home)).toEqual(['a', 'b']);
});

test('fetching falls back to the reader and then the proxy, without taking an item twice', async () => {
  const [feed, reader, proxy] = [
    await site(rss('a')),
    await site('### [b](https://example.com/b)\nText\n### [a](https://example.com/a)'),
    await site(rss('c', 'b', 'a')),
  ];
  const pulse = await startPulse({
    config: `[arbol]\nreader_url = "${reader.url}"\nproxy_url = "${proxy.url}"`,
    env: { ARBOL_PROXY_TOKEN: 'pass' },
    files: { ...PASS, ...flowIndex({ source: feedOf(feed) }) },
  });

  await trigger(pulse);
  expect(reader.requests).toEqual([]);
  feed.status = 403;
  expect(await trigger(pulse)).toMatchObject({
    status: 'ok',
    output: expect.stringContaining('It answered 403. Reader: used instead.'),
  });
  expect(proxy.requests).toEqual([]);
  reader.status = 500;
  await trigger(pulse);
  expect(titlesOf(pulse.home)).toEqual(['a', 'b', 'c']);
  expect(proxy.requests[0].headers.authorization).toBe('Bearer pass');
});

test('with a typo in the pipeline, the feed is still read and its items wait', async () => {
  const feed = await site(rss('a'));
  const pulse = await startPulse({
    files: {
      ...PASS,
      ...pipeline('P_MAIN', 'A_PAS'),
      ...flowIndex({ source: feedOf(feed), schedule: { intervalMinutes: 1 } }),
    },
  });

  await pulse.clock.advance(60_000);
  await expect
    .poll(async () => (await pulse.runs('flow-news'))[0])
    .toMatchObject({ trigger: 'schedule', status: 'ok' });
  expect(await itemsOf(pulse)).toMatchObject([{ status: 'waiting', attempts: 0 }]);
  expect((await pulse.notifications()).find(({ source }) => source === 'flow:news').message).toContain(
    'A_PAS',
  );
});

test('a feed that keeps failing is left alone until it is tried by hand', async () => {
  const [dead, live] = [await site(''), await site(rss('a'))];
  dead.status = 500;
  const source = { type: 'rss', urls: [dead.url, live.url] };
  const pulse = await startPulse({
    files: { ...PASS, ...flowIndex({ source, schedule: { intervalMinutes: 1 } }) },
  });

  for (let run = 0; run < 50; run++) await trigger(pulse);
  await pulse.clock.advance(60_000);
  await expect
    .poll(async () => (await pulse.runs('flow-news'))[0])
    .toMatchObject({ trigger: 'schedule', status: 'ok' });
  expect([dead.requests.length, live.requests.length]).toEqual([50, 51]);

  Object.assign(dead, { status: 200, body: rss('b') });
  await trigger(pulse);
  expect((await pulse.read('/api/arbol')).flows[0].failing_feeds).toEqual([]);
});

test("a webhook's payload reaches a webhook destination, after that one's outage too", async () => {
  const target = await site('');
  target.status = 503;
  const secret = 'sixteen-characters';
  const pulse = await startPulse({
    config: `[[webhook]]\nname = "in"\nverify = "secret"\nsecret = "${secret}"\njob = "flow-news"`,
    env: { TARGET: target.url },
    files: {
      ...PASS,
      ...flowIndex({ source: { type: 'webhook' }, destination: { type: 'webhook', url: '${TARGET}/in' } }),
    },
  });

  await pulse.post('/webhooks/in', { title: 'ping' }, { token: secret });
  await expect.poll(async () => (await pulse.runs('flow-news'))[0]?.reason).toContain('answered 503');
  target.status = 200;
  await trigger(pulse);
  expect(target.requests.map(({ body }) => body)).toEqual(['{"title":"ping"}', '{"title":"ping"}']);
  expect(new Set(target.requests.map(({ headers }) => headers['idempotency-key'])).size).toBe(1);
  expect(await itemsOf(pulse)).toMatchObject([{ status: 'delivered' }]);
});

test("a digest is one email to the flow's address, and an action mails no unlisted one", async () => {
  const { mails, port } = await fakeSmtp();
  const feed = await site(rss('b', 'a'));
  const pulse = await startPulse({
    config: `[notifications.email]\nenabled = true\nhost = "127.0.0.1"\nport = ${port}\nto = ["me@example.com"]`,
    files: {
      ...PASS,
      ...flowIndex({
        source: feedOf(feed),
        destination: { type: 'email', address: 'news@example.com', digest: true },
      }),
    },
  });

  await trigger(pulse);
  await expect
    .poll(() => mails)
    .toMatchObject([{ to: ['news@example.com'], raw: expect.stringMatching(/news: 2 new.*1\. a.*2\. b/s) }]);
  const mail = { subject: 'Hi', body: 'There' };
  expect((await runAction(pulse, 'A_SEND_EMAIL', { ...mail, to: 'other@example.com' })).error).toContain(
    'email_recipients',
  );
  await runAction(pulse, 'A_SEND_EMAIL', mail);
  await expect.poll(() => mails[1]?.to).toEqual(['me@example.com']);
});

test('10,000 items are each finished once, with a kill -9 in the middle', async () => {
  const api = await site(
    JSON.stringify({ data: Array.from({ length: 10_000 }, (_, n) => ({ n })) }),
    'application/json',
  );
  const home = makeHome({
    files: {
      ...PASS,
      ...flowIndex({ source: { type: 'api', url: api.url, items: 'data' }, firstRunItems: 10_000 }),
    },
  });
  const countsOf = async (daemon) => (await daemon.read('/api/arbol')).flows[0].items;
  const patient = { interval: 100, timeout: 120_000 };

  const first = await runDaemon(home);
  await expect.poll(async () => (await first.post('/api/arbol/flows/news/trigger')).status).toBe(202);
  await expect.poll(async () => (await countsOf(first)).delivered, patient).toBeGreaterThan(1000);
  await first.kill('SIGKILL');
  expect(home.read('out.jsonl').split('\n').length).toBeLessThan(10_000);

  const second = await runDaemon(home);
  await expect.poll(async () => (await countsOf(second)).delivered, patient).toBe(10_000);
  expect(
    linesOf(home)
      .map(({ n }) => n)
      .sort((a, b) => a - b),
  ).toEqual([...Array(10_000).keys()]);
}, 240_000);
