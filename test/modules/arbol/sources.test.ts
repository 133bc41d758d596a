import { expect, test } from 'vitest';
import { hasWrittenSecret } from '../../../modules/arbol/core/credentials.ts';
import { postResults } from '../../../modules/arbol/core/delivery.ts';
import { feedEntries, jsonEntries } from '../../../modules/arbol/core/entries.ts';
import { NEW_FEED } from '../../../modules/arbol/core/feed-state.ts';
import { flowSchema } from '../../../modules/arbol/core/flow-format.ts';
import { pollSource } from '../../../modules/arbol/core/sources.ts';
import { boundedFetch } from '../../../modules/arbol/workers/bounded-fetch.ts';
import { planWorkers } from '../../../modules/arbol/workers/plan.ts';
import { site } from '../../support/arbol.ts';
import { serve } from '../../support/server.ts';

const SECRET = 'a-secret-of-the-feed';
const ADDRESS = 'https://example.com/feed';

const channel = (head, ...items) =>
  `<rss version="2.0"><channel><title>H</title>${head}${items.map((item) => `<item>${item}</item>`).join('')}</channel></rss>`;
const atom = (entry, attributes = '') =>
  `<feed xmlns="http://www.w3.org/2005/Atom" xmlns:media="http://search.yahoo.com/mrss/" ${attributes}><title>F</title><entry><id>1</id>${entry}</entry></feed>`;
const flowOf = (url, destination = { type: 'file', path: 'out' }) =>
  flowSchema.parse({ id: 'news', pipeline: 'P_MAIN', source: { type: 'rss', url }, destination });
const poll = (address, env = {}, fallbacks = {}) =>
  pollSource({
    flow: flowOf(address),
    address,
    env,
    fallbacks,
    state: NEW_FEED,
    fetch: boundedFetch,
    nowMs: 0,
    isManual: false,
  });

test("a feed's secret is in none of its items, and a new one changes no key", async () => {
  const feed = await site('');
  const read = async (TOKEN, head = '') => {
    feed.body = channel(
      head,
      `<guid isPermaLink="false">7</guid><link>#a</link><description><![CDATA[<a href="n">n</a> ${TOKEN}]]></description>`,
    );
    return (await poll(`${feed.url}/\${TOKEN}/feed`, { TOKEN })).entries[0];
  };

  const first = await read(SECRET);
  expect(first.item).toMatchObject({ url: `${feed.url}/#a`, content: `[n](${feed.url}/n) REDACTED` });
  const second = await read('another-secret', '<link>https://example.com/blog/</link>');
  expect(second).toMatchObject({ key: first.key, item: { url: 'https://example.com/blog/#a' } });
});

test('a variable that holds only the origin leaves links whole', async () => {
  const feed = await site(channel('', '<link>/a</link>'));
  expect((await poll('${SITE}/feed', { SITE: feed.url })).entries[0].item.url).toBe(`${feed.url}/a`);
});

test.each([
  ['2026-12-20T00:00:00Z', 2],
  ['post:7', 2],
  ['urn:uuid:7', 1],
  ['https://example.com/7', 1],
])('the id %s in two feeds makes %i', async (id, count) => {
  const keyIn = async (address) => (await feedEntries(channel('', `<guid>${id}</guid>`), address))[0].key;
  expect(new Set([await keyIn(ADDRESS), await keyIn(`${ADDRESS}2`)]).size).toBe(count);
});

test('entries that share a guid are known by their links', async () => {
  const read = (...links) =>
    feedEntries(channel('', ...links.map((link) => `<guid>same</guid><link>/${link}</link>`)), ADDRESS);
  const [[alone], [newer, older]] = [await read('a'), await read('b', 'a')];
  expect(new Set([alone.key, newer.key, older.key]).size).toBe(3);
  expect(older.key).toBe(alone.link);
});

test('integers past 2^53 keep their digits', async () => {
  const text = '[{"id":1869000000000000001,"n":5,"t":"\\" 1869000000000000001"},{"id":1869000000000000002}]';
  const [one, two] = await jsonEntries(text, { idField: 'id' }, ADDRESS);
  expect(one.item).toEqual({ id: '1869000000000000001', n: 5, t: '" 1869000000000000001' });
  expect(one.key).not.toBe(two.key);
});

test.each([
  `//me:${SECRET}@HOST/`,
  `//HOST/?auth=${SECRET}`,
  `//HOST/?a=1&api-key=${SECRET}`,
  `//HOST/?token=${SECRET}`,
])('%s is not built, told to a fallback or quoted', async (shape) => {
  const [feed, fallback] = [await site(''), await site('')];
  feed.status = 503;
  const address = `http:${shape.replace('HOST', new URL(feed.url).host)}`;

  const { state } = await poll(address, {}, { reader_url: fallback.url, proxy_url: fallback.url });
  expect(state.problem).toBe('127.0.0.1: It answered 503.');
  expect(fallback.requests).toEqual([]);

  const parts = { catalogue: { pipeline: (name) => ({ name, actions: [] }) }, settings: {} };
  for (const flow of [flowOf(address), flowOf(ADDRESS, { type: 'webhook', url: address })])
    expect(() => planWorkers(parts, { actions: [], pipelines: [], flows: [flow] })).toThrow(
      'secret in an address',
    );
});

test('variables and ordinary parameters are not written secrets', () => {
  const addresses = [
    'https://me:${PASS}@example.com/',
    `${ADDRESS}?token=\${T}`,
    `${ADDRESS}/@me?author=a&keyword=b`,
  ];
  expect(addresses.filter(hasWrittenSecret)).toEqual([]);
});

test('a user and a password become a Basic header, for a source and for a destination', async () => {
  const server = await site(channel('', '<title>a</title>'));
  await poll(server.url.replace('//', '//me:p%2F%23ss@'));
  const flow = flowOf(ADDRESS, { type: 'webhook', url: server.url.replace('//', '//me:${PASS}@') });
  await postResults(flow, [{ key: 'k', output: {} }], { PASS: 'p/#ss' }, fetch);
  expect(server.requests.map(({ headers }) => headers.authorization)).toEqual(
    Array(2).fill(`Basic ${btoa('me:p/#ss')}`),
  );
});

test.each([
  [
    'plain text',
    atom('<content type="text">Vec&lt;String&gt; if a&lt;b</content>'),
    { content: 'Vec<String> if a<b' },
  ],
  [
    'an HTML title',
    atom('<title type="html"><![CDATA[It&#8217;s <em>A</em> &amp; B]]></title>'),
    { title: 'It’s A & B' },
  ],
  ['xml:base', atom('<link href="p"/>', 'xml:base="/2026/"'), { url: 'https://example.com/2026/p' }],
  [
    "a video's description",
    atom('<media:group><media:description>a\nb</media:description></media:group>'),
    { content: 'a\nb' },
  ],
  [
    'the audio after an image',
    channel('', '<enclosure url="/cover" type="image/jpeg"/><enclosure url="/a.mp3" type="audio/mpeg"/>'),
    { audio_url: 'https://example.com/a.mp3' },
  ],
])('%s is read', async (_, text, item) => {
  expect(await feedEntries(text, ADDRESS)).toMatchObject([{ item }]);
});

test('links start where a redirect ended', async () => {
  const url = await serve((request, response) =>
    request.url === '/feed'
      ? response.writeHead(301, { location: '/blog/atom' }).end()
      : response.end(atom('<link href="p"/>')),
  );
  expect((await poll(`${url}/feed`)).entries[0].item.url).toBe(`${url}/blog/p`);
});
