import { expect, test } from 'vitest';
import { digestOfText, feedEntries } from '../../../modules/arbol/core/entries.ts';

const NAMESPACES =
  'xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd" xmlns:atom="http://www.w3.org/2005/Atom" xmlns:dc="http://purl.org/dc/elements/1.1/"';

async function entryOf(item) {
  const feed = `<rss version="2.0" ${NAMESPACES}><channel><title>F</title><item>${item}</item></channel></rss>`;
  return (await feedEntries(feed, 'https://example.com/feed'))[0];
}

test.each([
  [
    '<itunes:summary>Show notes</itunes:summary><itunes:author>Ann</itunes:author>',
    { content: 'Show notes', author: 'Ann' },
  ],
  ['<itunes:summary><![CDATA[<p>Show notes</p>]]></itunes:summary>', { content: 'Show notes' }],
  ['<description>Own</description><itunes:summary>Other</itunes:summary>', { content: 'Own' }],
  ['<atom:summary>In Atom</atom:summary>', { content: 'In Atom' }],
  ['<dc:description>In Dublin Core</dc:description>', { content: 'In Dublin Core' }],
  ['<title><![CDATA[Ann&#8217;s Q&amp;A]]></title>', { title: 'Ann’s Q&A' }],
  ['<title>Ben&amp;#8217;s &amp;amp;hellip;</title>', { title: 'Ben’s …' }],
  ['<title><![CDATA[Q&notes; a < b & c]]></title>', { title: 'Q&notes; a < b & c' }],
  ['<atom:updated>2026-06-01T10:00:00Z</atom:updated>', { published: '2026-06-01T10:00:00.000Z' }],
  ['<pubDate>soon</pubDate><dc:date>2026-06-01</dc:date>', { published: '2026-06-01T00:00:00.000Z' }],
])('%s', async (xml, fields) => {
  expect((await entryOf(`<guid>1</guid><link>/a</link>${xml}`)).item).toMatchObject(fields);
});

test.each([
  'Mon, 01 Jun 2026 10:00:00 CEST',
  'Mon, 01 Jun 2026 09:00 BST',
  'Monday, 1 June 2026 18:00:00 AEST',
  'Mon, 01 Jun 2026 04:00:00 EDT',
  'Mon, 01 Jun 2026 10:00:00 +02:00',
  'Mon, 01 Jun 2026 10:00:00 +0200 (CEST)',
  'Mo, 01. Juni 2026 10:00:00 MESZ',
  'lun., 01 juin 2026 08:00:00 GMT',
  'seg, 1 de junho de 2026 05:00:00 -0300',
  '2026-06-01 08:00:00',
  '2026-06-01T08:00:00',
  '2026-06-01T10:00:00 CEST',
  '1780300800',
])('the date %s is 08:00 UTC', async (date) => {
  const { item } = await entryOf(`<title>A</title><pubDate>${date}</pubDate>`);
  expect(item.published).toBe('2026-06-01T08:00:00.000Z');
});

test('an item with no id keeps the key that version 0.1.0 gave it', async () => {
  const { key } = await entryOf('<title>Ben&amp;#8217;s</title><itunes:summary>Notes</itunes:summary>');
  expect(key).toBe(await digestOfText('[null,"Ben&#8217;s",""]'));
});
