import { describe, expect, it } from 'vitest';
import { TestClock } from '../../support/clock.ts';
import { startPulse } from '../../support/daemon.ts';
import { fakeNtfy } from '../../support/fake-ntfy.ts';
import { fakeProgram } from '../../support/fake-program.ts';
import { job, makeHome } from '../../support/home.ts';
import { deliveries, firstAttempt, notify } from '../../support/outbox.ts';
import { serve } from '../../support/server.ts';

const QUIET = 'timezone = "Europe/Berlin"\n[notifications]\nquiet_hours = "22:00-07:00"\n';
const NIGHT = '2026-06-01T23:00:00Z';
const MORNING = '2026-06-02T05:00:00Z';

async function start(config = '', at = undefined) {
  const ntfy = await fakeNtfy();
  const pulse = await startPulse({ config: config + ntfy.config, clock: new TestClock(at) });
  return { ntfy, pulse, texts: () => ntfy.messages.map(({ message }) => message) };
}

describe('quiet hours', () => {
  it('hold all but urgent messages, across a restart, and send them as one digest', async () => {
    const { ntfy, pulse: before, texts } = await start(QUIET, NIGHT);
    const held = await notify(before, { title: 'Backup', message: 'one', channels: ['ntfy', 'log'] });
    await notify(before, { message: 'two', channels: ['ntfy'], priority: 'low' });
    await firstAttempt(before, 'ntfy', { message: 'fire', priority: 'urgent' });

    const pulse = await before.restart('2026-06-02T04:59:10Z');
    await deliveries(pulse, held).toMatchObject([{ status: 'held' }, { status: 'sent' }]);
    await pulse.clock.advanceTo(MORNING);

    await deliveries(pulse, held).toMatchObject([{ status: 'sent', digest_id: expect.any(String) }, {}]);
    expect(texts()).toEqual(['fire', '01:00 Backup: one\n\n01:00 two']);
    expect(ntfy.messages[1].title).toBe('2 messages from quiet hours');
  });

  it.each([
    ['voice', 'say', 500],
    ['desktop', 'notify-send', 1000],
  ])('end in as many digests as %s needs, and say what was cut', async (channel, program, capacity) => {
    const home = makeHome({ config: QUIET });
    const calls = fakeProgram(home, program);
    const before = await startPulse({ home, clock: new TestClock(NIGHT) });
    const hold = (message) => notify(before, { message, channels: [channel] });
    const long = await hold('x'.repeat(capacity + 1));
    const items = ['a', 'b', 'c', 'd'].map((letter) => letter.repeat(capacity * 0.4));
    const ids = [];
    for (const item of items) ids.push(await hold(item));

    const pulse = await before.restart(MORNING);

    for (const id of ids) await deliveries(pulse, id).toMatchObject([{ status: 'sent', reason: null }]);
    await deliveries(pulse, long).toMatchObject([
      { status: 'sent', digest_id: null, reason: expect.stringContaining(`first ${capacity} characters`) },
    ]);
    expect(calls()).toHaveLength(3);
    for (const item of items) expect(JSON.stringify(calls())).toContain(item);
  });

  it('say which message a digest has shortened', async () => {
    const { pulse: before, texts } = await start(QUIET, NIGHT);
    const long = await notify(before, { message: 'x'.repeat(2001), channels: ['ntfy'] });
    const short = await notify(before, { channels: ['ntfy'] });

    const pulse = await before.restart(MORNING);

    await deliveries(pulse, long).toMatchObject([
      { status: 'sent', reason: expect.stringContaining('first 2000') },
    ]);
    await deliveries(pulse, short).toMatchObject([{ status: 'sent', reason: null }]);
    expect(texts().join('')).toMatch(
      new RegExp(`^01:00 x{1999,2000}[^x]+/api/notifications/${long}\\n\\n01:00 Hello$`),
    );
  });

  it('give a failed digest as the reason for each message in it', async () => {
    const { ntfy, pulse: before } = await start(QUIET, NIGHT);
    ntfy.failures.push({ status: 403 });
    const ids = [await notify(before, { channels: ['ntfy'] }), await notify(before, { channels: ['ntfy'] })];

    const pulse = await before.restart(MORNING);

    for (const id of ids)
      await deliveries(pulse, id).toMatchObject([
        { status: 'failed', reason: expect.stringContaining('403') },
      ]);
  });

  it('hold a retry that falls into them, and let it go when they are switched off', async () => {
    const { ntfy, pulse, texts } = await start(QUIET, '2026-06-01T19:59:59.500Z');
    ntfy.failures.push({ status: 500 });
    const { id } = await firstAttempt(pulse, 'ntfy');
    await pulse.clock.advance(1000);
    await deliveries(pulse, id).toMatchObject([{ status: 'held' }]);

    pulse.home.write('PULSE.toml', ntfy.config);
    await pulse.restart();

    await expect.poll(texts).toEqual(['Hello']);
  });

  it('are refused with their line when they cannot be read', async () => {
    const pulse = await startPulse({ config: '[notifications]\nquiet_hours = "10pm-7am"' });

    expect((await pulse.health()).subsystems.notify.problem).toMatch(/line 2.*22:00-07:00/);
  });
});

describe('a key', () => {
  it('is sent once within the window, unless it becomes urgent', async () => {
    const { pulse: before, texts } = await start();
    const send = (pulse, message, more) => firstAttempt(pulse, 'ntfy', { key: 'disk', message, ...more });
    const { id } = await send(before, 'first');

    const pulse = await before.restart('2026-06-01T09:00:00Z');
    expect((await send(pulse, 'repeat')).id).toBe(id);
    await send(pulse, 'urgent', { priority: 'urgent' });
    pulse.clock.jumpTo('2026-06-01T10:00:01Z');
    await send(pulse, 'later');

    expect(texts()).toEqual(['first', 'urgent', 'later']);
    expect((await pulse.read(`/api/notifications/${id}`)).repeats).toBe(1);
  });

  it('is not used up by a message that failed', async () => {
    const { ntfy, pulse, texts } = await start();
    ntfy.failures.push({ status: 400 });

    await firstAttempt(pulse, 'ntfy', { key: 'disk' });
    await firstAttempt(pulse, 'ntfy', { key: 'disk' });

    expect(texts()).toEqual(['Hello']);
  });
});

describe('escalation', () => {
  const watched = { channels: ['log'], ack_within_ms: 60_000, escalate_to: ['ntfy'] };

  it('happens once, across a restart, to what nobody acknowledged', async () => {
    const { pulse: before, texts } = await start();
    const seen = await notify(before, { ...watched, message: 'seen' });
    const missed = await notify(before, { ...watched, message: 'missed' });
    expect((await before.post(`/api/notifications/${seen}/ack`)).body.acknowledged_at).not.toBeNull();

    const pulse = await before.restart();
    await pulse.clock.advance(59_000);
    await deliveries(pulse, missed).toHaveLength(1);
    await pulse.clock.advance(120_000);

    await deliveries(pulse, missed).toMatchObject([
      { kind: 'first' },
      { kind: 'escalation', status: 'sent' },
    ]);
    expect(texts()).toEqual(['missed']);
  });

  it('counts from the end of quiet hours', async () => {
    const { pulse: before } = await start(QUIET, NIGHT);
    const id = await notify(before, { ...watched, channels: ['ntfy'], escalate_to: 'log' });

    const pulse = await before.restart(MORNING);

    await deliveries(pulse, id).toMatchObject([{ status: 'sent' }]);
    expect((await pulse.read(`/api/notifications/${id}`)).escalate_at).toBe('2026-06-02T05:01:00.000Z');
  });

  it('waits for a snooze, which sends the message again after a restart', async () => {
    const { pulse: before } = await start();
    const { id } = await firstAttempt(before, 'log', watched);
    await before.post(`/api/notifications/${id}/snooze`, { for_ms: 300_000 });

    const pulse = await before.restart();
    await pulse.clock.advance(300_000);
    await deliveries(pulse, id).toMatchObject([{}, { channel: 'log', kind: 'reminder', status: 'sent' }]);
    await pulse.clock.advance(60_000);

    await deliveries(pulse, id).toMatchObject([
      {},
      {},
      { channel: 'ntfy', kind: 'escalation', status: 'sent' },
    ]);
  });

  it('can be asked for by a job, whose priority passes quiet hours', async () => {
    const settings = { command: 'echo down', priority: 'urgent', ack_within_ms: 1000, escalate_to: 'ntfy' };
    const { ntfy, pulse } = await start(QUIET + job('site', settings), NIGHT);

    await pulse.runJob('site');
    await pulse.clock.advance(1000);

    await expect.poll(() => ntfy.messages).toMatchObject([{ message: 'down', priority: 5 }]);
  });

  it("refuses what could never happen, and another token's message", async () => {
    const { pulse } = await start();
    const id = await notify(pulse, watched);
    const answers = [
      await pulse.post('/api/notifications', { message: 'a', escalate_to: ['ntfy'] }),
      await pulse.post('/api/notifications', { ...watched, message: 'a', escalate_to: ['pigeon'] }),
      await pulse.post(`/api/notifications/${id}/snooze`, { until: '2020-01-01T00:00:00Z' }),
      await pulse.post(`/api/notifications/${id}/ack`, {}, { token: await pulse.tokenFor('notify') }),
    ];

    expect(answers.map(({ status }) => status)).toEqual([400, 400, 400, 404]);
  });
});

it("pings the dead man's switch only while Pulse is healthy", async () => {
  let pings = 0;
  const url = await serve((_, response) => response.end(String(++pings)));
  const { ntfy, pulse } = await start(`[notifications]\ndead_mans_switch_url = "${url}/abc"\n`);
  const report = () => expect.poll(async () => (await pulse.health()).subsystems.notify.dead_mans_switch);
  await report().toMatchObject({ last_ping_at: '2026-06-01T08:00:30.000Z' });

  ntfy.failures.push({ status: 403 });
  await firstAttempt(pulse, 'ntfy');
  await pulse.clock.advance(300_000);
  await report().toMatchObject({ last_error: 'Pulse is degraded.' });
  expect(pings).toBe(1);

  await firstAttempt(pulse, 'ntfy');
  await pulse.clock.advance(300_000);
  await report().toEqual({ last_ping_at: '2026-06-01T08:10:30.000Z', last_error: null });
});
