import { describe, expect, it } from 'vitest';
import { splitText } from '../../../daemon/lib/text/split-text.ts';
import { startPulse } from '../../support/daemon.ts';
import { delivery, send, startWithNtfy } from './start.ts';

describe('retries', () => {
  it('back off on a timer, go on across a restart, and end as sent', async () => {
    const { ntfy, pulse: before } = await startWithNtfy();
    ntfy.failures.push({ status: 500 }, { status: 503 });

    const id = await send(before);
    await delivery(before, id).toMatchObject({
      status: 'pending',
      attempts: 1,
      reason: expect.stringContaining('500'),
    });
    await before.clock.advance(1000);
    await delivery(before, id).toMatchObject({ attempts: 2, next_attempt_at: '2026-06-01T08:00:33.000Z' });

    const pulse = await before.restart();
    await expect.poll(() => pulse.clock.isWaiting(2000)).toBe(true);
    await pulse.clock.advance(2000);

    await delivery(pulse, id).toMatchObject({ status: 'sent', attempts: 3, reason: null });
    expect([ntfy.messages.length, (await pulse.health()).status]).toEqual([1, 'ok']);
  });

  it('end as failed, with the reason', async () => {
    const { ntfy, pulse } = await startWithNtfy('[notifications]\nmax_attempts = 1\n');
    ntfy.failures.push({ status: 500 });

    await delivery(pulse, await send(pulse)).toMatchObject({
      status: 'failed',
      reason: expect.stringMatching(/Gave up after 1 attempt.*500/),
    });
  });

  it('hold the whole channel for a Retry-After, across a restart', async () => {
    const { ntfy, pulse: before } = await startWithNtfy();
    ntfy.failures.push({ status: 429, headers: { 'retry-after': '20' } });
    await delivery(before, await send(before, { message: 'first' })).toMatchObject({ attempts: 1 });

    const pulse = await before.restart();
    await send(pulse, { message: 'second' });
    await pulse.clock.advance(19_000);
    expect(ntfy.requests).toBe(1);
    await pulse.clock.advance(1000);

    await expect.poll(() => ntfy.messages.map(({ message }) => message)).toEqual(['first', 'second']);
  });

  it('time out on a silent server, which delays no other channel', async () => {
    const { ntfy, pulse } = await startWithNtfy();
    ntfy.failures.push('hang');

    const stuck = await send(pulse);
    await delivery(pulse, await send(pulse, { channels: ['log'] })).toMatchObject({ status: 'sent' });
    await expect.poll(() => ntfy.requests).toBe(1);
    await pulse.clock.advance(10_000);

    await delivery(pulse, stuck).toMatchObject({
      status: 'pending',
      reason: expect.stringContaining('no answer within 10 s'),
    });
  });
});

describe('the API', () => {
  it.each([{}, { message: ' ' }, { message: 'a', priority: 'high' }, { message: 'a', channels: ['ntfi'] }])(
    'refuses %j',
    async (request) => {
      const pulse = await startPulse();

      expect((await pulse.post('/api/notifications', request)).status).toBe(400);
      expect(await pulse.notifications()).toEqual([]);
    },
  );

  it('writes to the log whatever its level, and announces each change', async () => {
    const pulse = await startPulse({ config: 'log_level = "error"' });
    const socket = await pulse.socket();

    await socket.send('notify', { message: 'Still logged' });

    await expect
      .poll(() => socket.ofType('notification.updated').map(({ deliveries }) => deliveries[0].status))
      .toEqual(['pending', 'sent']);
    expect(pulse.home.logLines()).toMatchObject([{ msg: 'Still logged' }]);
  });

  it('prunes old notifications, but never one that still waits', async () => {
    const { ntfy, pulse: before } = await startWithNtfy();
    ntfy.failures.push(...Array(20).fill({ status: 500 }));
    await delivery(before, await send(before, { channels: ['log'] })).toMatchObject({ status: 'sent' });
    const waiting = await send(before);

    const pulse = await before.restart('2026-08-01T00:00:00Z');
    await pulse.clock.advance(60_000);

    expect((await pulse.notifications()).map(({ id }) => id)).toEqual([waiting]);
  });
});

describe('splitting', () => {
  const limit = { size: 60, measure: (text) => Buffer.byteLength(text) };

  it('keeps a joined emoji together', () => {
    expect(splitText('👩‍👩‍👧‍👦'.repeat(3), limit, '').parts).toEqual(['👩‍👩‍👧‍👦'.repeat(2), '👩‍👩‍👧‍👦']);
  });

  it('stops at ten parts and says so', () => {
    const { parts, isCut } = splitText('word '.repeat(1000), limit, '[cut]');
    expect([parts.length, isCut, parts[9].endsWith('[cut]')]).toEqual([10, true, true]);
  });
});
