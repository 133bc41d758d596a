import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { DAY_MS } from '../../../daemon/clock.ts';
import { AudioCache } from '../../../modules/voice/audio-cache.ts';
import { action, flowIndex, itemsOf, pipeline, rss, site, trigger } from '../../support/arbol.ts';
import { TestClock } from '../../support/clock.ts';
import { startPulse } from '../../support/daemon.ts';
import { job, scratchFolder } from '../../support/home.ts';
import { startWithRecords } from './start.ts';

/** What docs/reference/limits.md says: how many are kept, and a row of each. */
const TABLES = [
  [5000, 'runs (job, trigger, status, recorded_at)', "'often', 'manual', 'ok', @at"],
  [10_000, 'notifications (id, created_at, source, priority, message)', "value, @at, 'me', 'low', ''"],
  [20_000, 'arbol_steps (item_id, at, step)', "1, @at, '{}'"],
  [
    1000,
    'assistant_tasks (id, status, created_at, ended_at, definition)',
    "value, 'completed', @at, @at, '{}'",
  ],
  [50_000, 'webhook_deliveries (webhook, body_hash, status, received_at)', "'door', '', 'failed', @at"],
  [5000, 'security_events (at, type, tool, target, reason)', "@at, 'block', '', '', ''"],
  [10_000, 'events (seq, at, type, json)', "1000000 + value, @at, 'test', '{}'"],
];

it('keeps no more records than the manual says', async () => {
  const config = `[upkeep]\nenabled = false\n${job('often', { command: ':' })}`;
  const { count, plant, reach } = await startWithRecords({ config });
  plant('arbol_values', "'action', 'key', '1', @at * 2");
  for (const [most, columns, values] of TABLES) plant(columns, values, most + 1);

  await reach(0, 1);

  await expect
    .poll(() => TABLES.map(([, columns]) => count(columns.split(' ')[0])))
    .toEqual(TABLES.map(([most]) => most));
});

it('forgets the addresses and files that a conversation has seen once they pass 20,000', async () => {
  const { pulse, db, reach } = await startWithRecords({ config: '[upkeep]\nenabled = false' });
  for (const count of [20_000, 20_001]) {
    const { id } = (await pulse.post('/api/agent/conversations', {})).body;
    const numbers = JSON.stringify([...Array(count).keys()]);
    db.run('INSERT INTO known_urls SELECT ?, value FROM json_each(?)', id, numbers);
    db.run("INSERT INTO file_reads SELECT ?, value, '' FROM json_each(?)", id, numbers);
  }

  await reach(1);

  for (const table of ['known_urls', 'file_reads'])
    expect(db.all(`SELECT count(*) AS count FROM ${table} GROUP BY conversation_id`)).toEqual([
      { count: 20_000 },
    ]);
});

it("keeps 4,000 characters of a text in an item's step", async () => {
  const feed = await site(rss('tides'));
  const pulse = await startPulse({
    files: {
      ...action('A_LONG', "return { text: 'x'.repeat(4001) };"),
      ...pipeline('P_MAIN', 'A_LONG'),
      ...flowIndex({ source: { type: 'rss', url: feed.url } }),
    },
  });

  await trigger(pulse);

  const [{ id }] = await itemsOf(pulse);
  expect((await pulse.get(`/api/arbol/items/${id}/steps`)).text).toContain(`"${'x'.repeat(4000)}…"`);
});

it('keeps 7 daily snapshots and 3 from before migrations, and leaves backups and what was set aside', async () => {
  const keepsakes = ['backups/old.tar.gz', 'state/damaged/old.db', 'state/replaced/old.db'];
  const migrations = [];
  const modules = [{ name: 'notes', start() {}, migrations }];
  let pulse = await startPulse({
    modules,
    files: Object.fromEntries(keepsakes.map((path) => [path, 'Mine'])),
  });

  for (let day = 1; day <= 8; day++) {
    if (day <= 4) {
      migrations.push(`CREATE TABLE notes_${day} (text)`);
      pulse = await pulse.restart();
    }
    await pulse.clock.skip(7 * DAY_MS);
  }

  const labels = readdirSync(pulse.home.path('state/snapshots')).map((name) => /-(.*)\.db/.exec(name)[1]);
  expect(labels.sort()).toEqual([2, 3, 4].map((n) => `before-notes-${n}`).concat(Array(7).fill('daily')));
  expect(keepsakes.map(pulse.home.read)).toEqual(['Mine', 'Mine', 'Mine']);
});

it('keeps 200 spoken phrases', async () => {
  const folder = join(scratchFolder(), 'voice-cache');
  const cache = new AudioCache(folder, new TestClock());
  mkdirSync(folder);
  for (let phrase = 0; phrase < 200; phrase++) writeFileSync(cache.pathOf(String(phrase), 'mp3'), 'audio');

  await cache.add(cache.pathOf('new', 'mp3'), Buffer.from('audio'));

  expect([readdirSync(folder).length, await cache.touch(cache.pathOf('new', 'mp3'))]).toEqual([200, true]);
});
