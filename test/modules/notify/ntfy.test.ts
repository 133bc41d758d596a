import { describe, expect, it } from 'vitest';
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
