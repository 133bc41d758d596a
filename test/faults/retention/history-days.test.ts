import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { DAY_MS, HOUR_MS, isoTime } from '../../../daemon/clock.ts';
import { action, flowIndex, linesOf, pipeline, rss, site, trigger } from '../../support/arbol.ts';
import { startPulse } from '../../support/daemon.ts';
import { say } from '../../support/fake-anthropic.ts';
import { job } from '../../support/home.ts';
import { firstAttempt, notify } from '../../support/outbox.ts';
import { startWithRecords } from './start.ts';

const start = (config = '', files = {}) =>
  startWithRecords({ top: 'history_days = 14', config: `${config}\n[upkeep]\nenabled = false`, files });

it('refuses too short a history, and names the range', async () => {
  await expect(startPulse({ config: 'history_days = 13' })).rejects.toThrow(/history_days.*14/);
});

it('runs no slot twice when the clock is put back to one whose run is deleted', async () => {
  const { pulse, count, reach, startMs } = await start(
    job('weekly', { schedule: '0 9 * * 1', command: 'echo x >> ran', output: [] }),
  );
  const settled = () => expect.poll(() => count("runs WHERE status = 'running'")).toBe(0);
  const liveWeeks = async (weeks) => {
    for (let week = 0; week < weeks; week++) {
      await reach(7 * week, 2);
      await settled();
    }
  };
  await liveWeeks(5);
  expect([pulse.home.read('ran').length / 2, count("runs WHERE job = 'weekly'")]).toEqual([5, 3]);

  pulse.clock.jumpTo(isoTime(startMs));
  await pulse.clock.advance(5000);
  await liveWeeks(6);

  expect(pulse.home.read('ran').length / 2).toBe(6);
  await reach(200);
  expect(count(`spent_slots WHERE first_at < ${startMs + 80 * DAY_MS}`)).toBe(0);
});

it('handles no item twice that comes back to its feed', async () => {
  const feed = await site(rss('tides'));
  const { pulse, reach } = await start('', {
    ...action('A_PASS', 'return input;'),
    ...pipeline('P_MAIN', 'A_PASS'),
    ...flowIndex({ source: { type: 'rss', url: feed.url } }),
  });

  for (const [day, titles] of [
    [0, ['tides']],
    [1, ['moon']],
    [60, ['tides', 'moon']],
  ]) {
    await reach(day);
    feed.body = rss(...titles);
    await trigger(pulse);
  }

  expect(linesOf(pulse.home)).toHaveLength(2);
});

it('keeps a notification that is snoozed, and one whose key still stops repeats', async () => {
  const { pulse, reach } = await start(`[notifications]\nkey_window_ms = ${20 * DAY_MS}`);
  const keyed = await firstAttempt(pulse, 'log', { key: 'disk' });
  const snoozed = await firstAttempt(pulse, 'log');
  await pulse.post(`/api/notifications/${snoozed.id}/snooze`, { for_ms: 25 * DAY_MS });

  await reach(19);
  expect(await notify(pulse, { key: 'disk', channels: ['log'] })).toBe(keyed.id);
  await reach(21);

  expect((await pulse.notifications()).map(({ id }) => id)).toEqual([snoozed.id]);
});

it("keeps today's spend and all else through a leap of the clock, whether or not it is believed", async () => {
  const { pulse, model, count, startMs } = await start();
  model.fallback = { content: [say('Costly.')], usage: { input_tokens: 3_000_000 } };
  await pulse.ask('Think');
  await pulse.clock.skip(HOUR_MS);

  for (const days of [6.9, 0, 400, 0]) {
    pulse.clock.jumpTo(isoTime(startMs + days * DAY_MS));
    await pulse.clock.skip(HOUR_MS);
    expect([count('spend'), count('conversations')]).toEqual([1, 1]);
  }

  expect((await pulse.ask('Think')).status).toBe('budget');
});

it("takes effect on a save, and leaves no deleted text in the database's file", async () => {
  const pulse = await startPulse();
  const { conversation_id } = await pulse.ask('Hello');
  await pulse.saveConfig('history_days = 14');
  await pulse.call('DELETE', `/api/agent/conversations/${conversation_id}`);
  await firstAttempt(pulse, 'log', { message: 'My own secret. '.repeat(1000) });

  for (let week = 0; week < 3; week++) await pulse.clock.skip(7 * DAY_MS);
  await pulse.stop();

  expect(readFileSync(pulse.home.path('state/pulse.db')).includes('My own secret')).toBe(false);
});
