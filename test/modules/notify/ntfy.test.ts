import { describe, expect, it } from 'vitest';
import { TestClock } from '../../support/clock.ts';
import { startPulse } from '../../support/daemon.ts';
import { fakeNtfy } from '../../support/fake-ntfy.ts';
import { delivery, send, startWithNtfy } from './start.ts';

describe('ntfy', () => {
  it.each(['Plain', 'Überfällig — 日本語 مرحبا 🎉', '=?UTF-8?B?eA==?='])(
    'delivers the title %s',
    async (title) => {
      const { ntfy, pulse } = await startWithNtfy();

      await delivery(
        pulse,
        await send(pulse, { title, message: 'Grüße\n🎉', priority: 'urgent' }),
      ).toMatchObject({ status: 'sent', attempts: 1 });
      expect(ntfy.messages).toEqual([{ topic: 'my-phone', title, priority: 5, message: 'Grüße\n🎉' }]);
    },
  );

  it('lets no title add a header', async () => {
    const { ntfy, pulse } = await startWithNtfy();

    await delivery(pulse, await send(pulse, { title: 'a\r\nPriority: 5' })).toMatchObject({ status: 'sent' });
    expect(ntfy.messages).toMatchObject([{ title: 'a Priority: 5', priority: 3 }]);
  });

  it('takes its topic and token from .env, and joins the default channels', async () => {
    const ntfy = await fakeNtfy({ token: 'tk_secret' });
    const files = { '.env': 'NTFY_TOPIC=from-env\nNTFY_TOKEN=tk_secret' };
    const pulse = await startPulse({ config: `[notifications.ntfy]\nserver = "${ntfy.url}/"`, files });

    await send(pulse, { channels: undefined });

    await expect
      .poll(async () => (await pulse.notifications())[0].deliveries)
      .toMatchObject([
        { channel: 'log', status: 'sent' },
        { channel: 'ntfy', status: 'sent' },
      ]);
    expect(ntfy.messages[0].topic).toBe('from-env');
  });

  it('says which setting is missing, without degrading health', async () => {
    const pulse = await startPulse();

    await delivery(pulse, await send(pulse)).toMatchObject({
      status: 'failed',
      reason: expect.stringMatching(/topic under \[notifications.ntfy\]/),
    });
    expect((await pulse.health()).status).toBe('ok');
  });

  it('fails at once on a refusal, with the reason', async () => {
    const { ntfy, pulse } = await startWithNtfy('', { token: 'unknown-to-pulse' });

    await delivery(pulse, await send(pulse)).toMatchObject({
      status: 'failed',
      attempts: 1,
      reason: expect.stringMatching(/403: forbidden.*token/),
    });
    expect([ntfy.requests, (await pulse.health()).status]).toEqual([1, 'degraded']);
  });

  it('sends parts that reach Android whole, whatever their title, buttons and characters', async () => {
    const { ntfy, pulse } = await startWithNtfy();

    for (const title of [undefined, 'T'.repeat(250), '語'.repeat(250), '<'.repeat(250)]) {
      for (const [unit, priority] of [
        ['x', 'normal'],
        ['語', 'urgent'],
        ['<a&b>"\n', 'normal'],
        ['&', 'urgent'],
      ]) {
        const message = `${unit.repeat(unit === 'x' ? 3000 : 200)}.`;
        ntfy.messages.length = 0;
        await delivery(pulse, await send(pulse, { title, message, priority })).toMatchObject({
          status: 'sent',
          reason: null,
        });

        const movedTitle = ntfy.messages[0].title === title ? '' : `${title}\n`;
        expect(ntfy.shown().join('')).toBe(movedTitle + message);
        expect(Math.max(...ntfy.shown().map((part) => Buffer.byteLength(part)))).toBeLessThanOrEqual(1400);
      }
    }
  });

  it('rests the whole channel after each 429, for longer each time and across a restart, and loses nothing', async () => {
    const clock = new TestClock();
    const ntfy = await fakeNtfy({ clock });
    const before = await startPulse({ config: ntfy.config, clock });
    const messages = Array.from({ length: 70 }, (_, index) => `m${index}`);
    for (const message of messages) await send(before, { message });
    await expect.poll(async () => (await before.health()).reasons.join()).toContain('429');

    ntfy.failures.push({ status: 429 });
    const pulse = await before.restart();
    await clock.advance(59_000);
    expect(ntfy.requests).toBe(61);
    await clock.advance(1000);
    await expect.poll(async () => (await pulse.health()).reasons.join()).toContain('429');
    await clock.advance(119_000);
    expect(ntfy.requests).toBe(62);
    await clock.advance(1000);

    await expect.poll(() => ntfy.shown().sort()).toEqual(messages.toSorted());
    expect(ntfy.refusals).toBe(2);
  });

  it('splits long text, and after a failure sends only the parts that are left', async () => {
    const { ntfy, pulse } = await startWithNtfy();
    const message = '日本語のテキスト🎉'.repeat(400);
    ntfy.failures.push(undefined, { status: 502 });

    const id = await send(pulse, { message });
    await delivery(pulse, id).toMatchObject({ status: 'pending', reason: expect.stringContaining('502') });
    await pulse.clock.advance(1000);

    await delivery(pulse, id).toMatchObject({ status: 'sent' });
    expect(ntfy.messages.map((part) => part.message).join('')).toBe(message);
  });
});
