import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import TelegramServer from 'telegram-test-api';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { fakeDiscord, fakeTelegram } from '../../support/fake-chat.ts';
import { fakeProgram } from '../../support/fake-program.ts';
import { fakeSmtp } from '../../support/fake-smtp.ts';
import { freePort } from '../../support/free-port.ts';
import { deliveries, firstAttempt, notify } from '../../support/outbox.ts';
import { serve } from '../../support/server.ts';

async function startWith(fake) {
  const service = await fake();
  return [service, await startPulse({ config: service.config })];
}

describe('telegram', () => {
  it("reaches a Bot API written by others, set up with the original's variables", async () => {
    const server = new TelegramServer({ host: '127.0.0.1', port: await freePort() });
    await server.start();
    onTestFinished(async () => void (await server.stop()));
    const files = { '.env': 'TELEGRAM_BOT_TOKEN=1:abc\nTELEGRAM_ALLOWED_USERS=7, 8' };
    const pulse = await startPulse({ config: `[telegram]\napi_root = "${server.config.apiURL}"`, files });

    expect(await firstAttempt(pulse, 'telegram')).toMatchObject({ status: 'sent' });
    expect(server.storage.botMessages).toMatchObject([{ message: { chat_id: 7, text: 'Hello' } }]);
  });

  it('renders Markdown, and leaves tags, links and the marks in code-like text as text', async () => {
    const [telegram, pulse] = await startWith(fakeTelegram);
    const message =
      '**Done** `a<b`\n  <a href="x">y</a> & [bank](http://e.test) __init__ 2*3*4\n```sh\nls *\n```';

    await firstAttempt(pulse, 'telegram', { title: '<i>', message });

    expect(telegram.messages[0].text).toBe(
      '<b>&lt;i&gt;</b>\n<b>Done</b> <code>a&lt;b</code>\n' +
        '  &lt;a href="x"&gt;y&lt;/a&gt; &amp; [bank](http://e.test) __init__ 2*3*4\n<pre>ls *\n</pre>',
    );
  });

  it('splits by the length that Telegram counts, and carries a style over the cut', async () => {
    const [telegram, pulse] = await startWith(fakeTelegram);
    const text = '🎉<&'.repeat(2000);

    await firstAttempt(pulse, 'telegram', { message: `\`\`\`\n${text}\n\`\`\`` });

    expect(telegram.messages.map(({ text }) => text.slice(0, 5))).toEqual(['<pre>', '<pre>']);
    expect(telegram.messages.map(({ shown }) => shown).join('')).toBe(`${text}\n`);
  });

  it('falls back to plain text when the formatting is refused', async () => {
    const [telegram, pulse] = await startWith(fakeTelegram);
    telegram.failures.push([400, "Bad Request: can't parse entities"]);

    expect(await firstAttempt(pulse, 'telegram', { message: '**a** < b' })).toMatchObject({ status: 'sent' });
    expect(telegram.messages.map(({ text, parse_mode }) => [text, parse_mode])).toEqual([
      ['a < b', undefined],
    ]);
  });

  it('waits as long as it is told to, and fails at once when it is blocked', async () => {
    const [telegram, pulse] = await startWith(fakeTelegram);
    telegram.failures.push(
      [429, 'Too Many Requests', { retry_after: 20 }],
      [403, 'Forbidden: bot was blocked by the user'],
    );

    const { id, next_attempt_at } = await firstAttempt(pulse, 'telegram');
    expect(next_attempt_at).toBe('2026-06-01T08:00:50.000Z');
    await pulse.clock.advance(20_000);

    await deliveries(pulse, id).toMatchObject([
      { status: 'failed', reason: expect.stringContaining('blocked') },
    ]);
  });
});

describe('discord', () => {
  it('pings nobody, escapes markup, and splits by the escaped length', async () => {
    const [discord, pulse] = await startWith(fakeDiscord);
    const message = `@everyone [a](https://e.test/a_b)\n# ${'*'.repeat(1500)}`;

    await firstAttempt(pulse, 'discord', { title: 'a_b', message });

    expect(discord.messages).toMatchObject(
      Array(2).fill({ allowed_mentions: { parse: [] }, url: expect.stringContaining('?wait=true') }),
    );
    expect(discord.messages.map(({ content }) => content).join('')).toBe(
      `**a\\_b**\n@everyone \\[a\\](https://e.test/a_b)\n\\# ${'\\*'.repeat(1500)}`,
    );
  });

  it('takes its wait from the body, and gives up on a deleted webhook without showing the address', async () => {
    const [discord, pulse] = await startWith(fakeDiscord);
    discord.failures.push(
      [429, { message: 'Rate limited', retry_after: 2.5 }],
      [404, { message: 'Unknown Webhook' }],
    );

    const { id, next_attempt_at } = await firstAttempt(pulse, 'discord');
    expect(next_attempt_at).toBe('2026-06-01T08:00:32.500Z');
    await pulse.clock.advance(2500);

    await deliveries(pulse, id).toMatchObject([
      { status: 'failed', reason: expect.stringContaining('Unknown Webhook') },
    ]);
    await pulse.stop();
    expect(pulse.home.read('logs/pulse.log')).toMatch(/^(?!.*secret-token).*Unknown Webhook/s);
  });
});

it.each([
  ['discord', fakeDiscord, [429, {}]],
  ['telegram', fakeTelegram, [429, 'Too Many Requests']],
])('rests all of %s for a minute after a 429 that names no time', async (channel, fake, failure) => {
  const [service, pulse] = await startWith(fake);
  service.failures.push(failure);

  await firstAttempt(pulse, channel);
  await notify(pulse, { channels: [channel], priority: 'urgent' });
  await pulse.clock.advance(59_000);
  expect(service.messages).toEqual([]);
  await pulse.clock.advance(1000);

  await expect.poll(() => service.messages).toHaveLength(2);
});

describe('webhook', () => {
  it('signs each attempt, under one id', async () => {
    const requests = [];
    const url = await serve(({ headers }, response, body) =>
      response.writeHead(requests.push({ headers, body: body.toString() }) === 1 ? 503 : 204).end(),
    );
    const pulse = await startPulse({
      config: `[notifications.webhook]\nurl = "${url}"\nsecret = "whsec_${btoa('key')}"`,
    });

    const { id } = await firstAttempt(pulse, 'webhook', { message: 'Grüße' });
    await pulse.clock.advance(1000);
    await deliveries(pulse, id).toMatchObject([{ status: 'sent' }]);

    const [first, { headers, body }] = requests;
    const signed = `${first.headers['webhook-id']}.${pulse.clock.now() / 1000}.${body}`;
    expect(headers['webhook-signature']).toBe(
      `v1,${createHmac('sha256', 'key').update(signed).digest('base64')}`,
    );
    expect(JSON.parse(body)).toMatchObject({ id, message: 'Grüße', priority: 'normal' });
  });
});

describe('email', () => {
  const configFor = (port, more) =>
    `[notifications.email]\nhost = "127.0.0.1"\nport = ${port}\nuser = "me@example.com"\n${more}`;

  async function startWithSmtp(settings = 'password = "right"') {
    const smtp = await fakeSmtp({
      authOptional: false,
      allowInsecureAuth: true,
      onAuth: ({ password }, _, done) =>
        password === 'right' ? done(null, { user: 'me' }) : done(new Error('Bad login')),
    });
    return [smtp, await startPulse({ config: configFor(smtp.port, settings) })];
  }

  it('lets no title add a header, and tries again after a 4xx', async () => {
    const [smtp, pulse] = await startWithSmtp();
    smtp.refusals.push(Object.assign(new Error('Greylisted'), { responseCode: 451 }));

    const { id, status } = await firstAttempt(pulse, 'email', { title: 'Hi\r\nBcc: other@example.com' });
    expect(status).toBe('pending');
    await pulse.clock.advance(1000);
    await deliveries(pulse, id).toMatchObject([{ status: 'sent' }]);

    expect(smtp.mails).toMatchObject([
      { to: ['me@example.com'], raw: expect.stringMatching(/^Subject: Hi Bcc: other@example.com\r$/m) },
    ]);
  });

  it.each([
    ['password = "wrong"', /535.*Bad login/],
    ['password = "right"\ntls = "starttls"', /STARTTLS/],
  ])('fails at once with %s', async (settings, reason) => {
    const [smtp, pulse] = await startWithSmtp(settings);

    expect(await firstAttempt(pulse, 'email')).toMatchObject({
      status: 'failed',
      reason: expect.stringMatching(reason),
    });
    expect(smtp.mails).toEqual([]);
  });

  it('hangs up on a silent server', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    onTestFinished(() => void server.close());
    const pulse = await startPulse({ config: configFor(server.address().port, 'password = "right"') });

    const attempt = firstAttempt(pulse, 'email');
    const [socket] = await once(server, 'connection');
    await Promise.all([once(socket.resume(), 'close'), pulse.clock.advance(30_000)]);

    expect(await attempt).toMatchObject({ status: 'pending', reason: expect.stringContaining('no answer') });
  });
});

describe('desktop', () => {
  const request = { title: '--help', message: '" & (do shell script "x") \\n <b>' };

  it('gives osascript the text as arguments', async () => {
    const pulse = await startPulse();
    const calls = fakeProgram(pulse.home, 'osascript');

    await firstAttempt(pulse, 'desktop', request);

    expect(calls()[0].args.slice(-4)).toEqual(['end run', '--', request.title, request.message]);
  });

  it('lets 50 messages wait, and 100 with urgent ones', async () => {
    const pulse = await startPulse();
    fakeProgram(pulse.home, 'notify-send', 'sleep 600');
    const send = (priority) => notify(pulse, { channels: ['desktop'], priority });

    for (const priority of ['normal', 'urgent']) {
      const ids = [];
      while (ids.length < 51) ids.push(await send(priority));
      await deliveries(pulse, ids[49]).toMatchObject([{ status: 'pending' }]);
      await deliveries(pulse, ids[50]).toContainEqual(
        expect.objectContaining({
          status: 'failed',
          reason: expect.stringContaining('desktop queue is full'),
        }),
      );
    }
  });

  it('escapes the body for notify-send, and stays healthy without a desktop', async () => {
    const pulse = await startPulse();
    const calls = fakeProgram(pulse.home, 'notify-send', 'echo "No D-Bus" >&2; exit 1');

    expect(await firstAttempt(pulse, 'desktop', request)).toMatchObject({
      status: 'failed',
      reason: expect.stringContaining('No D-Bus'),
    });
    expect(calls()[0].args.slice(-3)).toEqual([
      '--',
      '--help',
      '" &amp; (do shell script "x") \\\\n &lt;b&gt;',
    ]);
    expect((await pulse.health()).status).toBe('ok');
  });
});
