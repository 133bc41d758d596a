import { describe, expect, it } from 'vitest';
import { call, gate, say } from '../../support/fake-anthropic.ts';
import { OWNER } from '../../support/fake-bot-api.ts';
import { job } from '../../support/home.ts';
import { notify } from '../../support/outbox.ts';
import { sendJson, serve } from '../../support/server.ts';
import { passRetryWait } from '../agent/start.ts';
import { lastQuestion, startBot } from './start.ts';

const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

const writeNote = () => [call('Write', { file_path: 'workspace/note.txt', content: '```\nhi\u202e' })];

describe('who is heard', () => {
  it('hears allowed senders, in groups too, and keeps a conversation for each chat', async () => {
    const { bot, model, pulse, replyTo, health } = await startBot([
      [say('One')],
      [say('Two')],
      [say('Three')],
    ]);

    bot.say('let me in', { from: 7 });
    bot.say('in the chat of the owner', { from: 7, chat: OWNER });
    bot.say('/jobs@OtherBot', { chat: -5 });
    expect(await replyTo('first')).toBe('One');
    expect(
      await replyTo('@PulseBot second', { chat: -5, is_topic_message: true, message_thread_id: 9 }),
    ).toBe('Two');
    expect(await replyTo('third')).toBe('Three');

    expect(bot.messages).toMatchObject([
      { chat_id: OWNER },
      { chat_id: -5, message_thread_id: 9 },
      { chat_id: OWNER },
    ]);
    expect(model.requests.map(({ messages }) => messages.length)).toEqual([1, 1, 3]);
    expect(await health()).toMatchObject({ status: 'ok', messages_received: 3, last_ignored_sender: '7' });
    const { messages } = await pulse.read('/api/chat/messages');
    expect(messages.map(({ status }) => status)).toEqual(['answered', 'answered', 'answered']);
  });

  it('hears nobody on an empty list, until a code pairs one user, once', async () => {
    const env = { TELEGRAM_ALLOWED_USERS: String(OWNER) };
    const { bot, model, pulse, replyTo, next, health } = await startBot([], {
      telegram: 'allowed_users = []',
      env,
    });
    const ignored = async (text, from, more) => {
      bot.say(text, { from, ...more });
      await expect.poll(health).toMatchObject({ last_ignored_sender: String(from) });
    };
    const newCode = async () => (await pulse.post('/api/telegram/pair')).body.code;
    await ignored('hello', OWNER);

    const expired = await newCode();
    pulse.clock.jumpTo('2026-06-01T08:11:00Z');
    await ignored(expired, 5);
    const code = await newCode();
    await ignored(code, 6, { chat: -5 });
    expect(await replyTo(`/start ${code}`, { from: 7 })).toMatch(/This is Pulse/);
    await ignored(code, 8);
    expect(await replyTo('hello', { from: 7 })).toBe('Done.');

    await pulse.call('DELETE', '/api/telegram/users/7');
    await ignored('hello again', 7);
    expect(model.requests).toHaveLength(1);

    await replyTo(await newCode(), { from: 9 });
    expect(await next(() => notify(pulse, { channels: ['telegram'] }))).toBe('Hello');
  });
});

describe('replies', () => {
  it('shows typing, streams into one message at the set pace, and ends it with the whole answer', async () => {
    const [first, second] = [gate(), gate()];
    const { bot, pulse } = await startBot([
      { content: [say('Looking'), call('Glob', { pattern: '*.md' })], until: first },
      { content: [say('**Found** <it>')], until: second },
    ]);
    const tickUntil = (shown) =>
      expect
        .poll(() => pulse.clock.advance(pulse.clock.isWaiting(800) ? 800 : 0).then(bot.shown))
        .toEqual([shown]);

    bot.say('find it');
    await expect.poll(() => pulse.clock.isWaiting(800)).toBe(true);
    await expect.poll(() => bot.callsOf('sendChatAction')).toMatchObject([{ action: 'typing' }]);
    expect(bot.messages).toEqual([]);
    await tickUntil('Looking');
    first.open();
    await tickUntil('Looking\n\nFound <it>');
    second.open();

    await expect
      .poll(async () => (await pulse.notifications())[0]?.deliveries)
      .toMatchObject([{ status: 'sent' }]);
    expect(bot.messages).toMatchObject([{ text: '<b>Found</b> &lt;it&gt;', parse_mode: 'HTML' }]);
  });

  it('splits a long answer, falls back on plain text, answers an empty one, and ignores quiet hours', async () => {
    const long = `**${'word '.repeat(1500)}end**`;
    const more = '[notifications]\nquiet_hours = "07:00-09:00"';
    const { bot, model, replyTo } = await startBot([[say(long)], [say('`a<b`')]], { more });

    bot.say('long');
    await expect.poll(() => bot.shown().join('')).toBe(long.slice(2, -2));
    expect(bot.messages).toHaveLength(2);

    bot.failures.sendMessage = [[400, "Bad Request: can't parse entities"]];
    expect(await replyTo('code')).toBe('a<b');
    expect(bot.messages.at(-1).parse_mode).toBeUndefined();

    model.fallback = [];
    expect(await replyTo('say nothing')).toMatch(/ended its turn without an answer/);
  });

  it('cuts an answer at ten parts, and points to the rest', async () => {
    const { bot, pulse } = await startBot([[say(`${'word '.repeat(9000)}end`)]]);

    bot.say('long');

    await expect.poll(() => bot.shown().at(-1)).toMatch(/The rest: \S+$/);
    expect(bot.messages).toHaveLength(10);
    expect((await pulse.read(/\S+$/.exec(bot.shown().at(-1))[0])).message).toMatch(/word end$/);
  });

  it('holds a reply for as long as a 429 asks', async () => {
    const { bot, pulse } = await startBot();
    bot.failures.sendMessage = [[429, 'Too Many Requests: retry after 20', { retry_after: 20 }]];

    bot.say('hello');
    await expect.poll(() => pulse.clock.isWaiting(20_000)).toBe(true);
    await pulse.clock.advance(19_999);
    expect(bot.callsOf('sendMessage')).toHaveLength(1);
    await pulse.clock.advance(1);
    await expect.poll(bot.shown).toEqual(['Done.']);
  });

  it('queues messages sent during a turn, and lets /stop pass them', async () => {
    const { bot, model } = await startBot([
      { content: [say('')], until: gate() },
      [say('Second')],
      [say('Third')],
    ]);
    for (const text of ['one', 'two', 'three']) bot.say(text);
    await expect.poll(() => model.requests).toHaveLength(1);

    bot.say('/stop@PulseBot');

    await expect.poll(bot.shown).toHaveLength(4);
    expect(bot.shown()).toContain('Stopped.');
    expect(bot.shown().filter((text) => text !== 'Stopped.')).toEqual([
      'Interrupted on request.',
      'Second',
      'Third',
    ]);
  });

  it('keeps to max_turns and sdk_timeout_ms', async () => {
    const telegram = `allowed_users = [${OWNER}]\nmax_turns = 1\nsdk_timeout_ms = 500`;
    const script = [[call('Glob', { pattern: '*' })], { content: [say('')], until: gate() }];
    const { bot, model, pulse, replyTo, next } = await startBot(script, { telegram });

    expect(await replyTo('loop')).toMatch(/max_turns/);
    bot.say('hang');
    await expect.poll(() => model.requests).toHaveLength(2);
    expect(await next(() => passRetryWait(pulse, 500))).toMatch(/sdk_timeout_ms/);
  });

  it('says that a restart cut a turn short, and then answers what waited', async () => {
    const { bot, model, pulse } = await startBot([{ content: [say('')], until: gate() }]);
    bot.say('slow');
    bot.say('next');
    await expect.poll(() => model.requests).toHaveLength(1);

    await pulse.restart();

    await expect.poll(bot.shown).toEqual([expect.stringMatching(/none of it was run again.*slow/s), 'Done.']);
    expect(model.requests).toHaveLength(2);
  });
});

describe('what reaches the agent', () => {
  const outsideSource = async (replyTo) => /Outside text: (\w+)/.exec(await replyTo('/status'))[1];

  it('passes on photos, documents, quotes and forwards, as outside text', async () => {
    const { bot, model, replyTo } = await startBot();
    bot.files = {
      large: PNG,
      notes: Buffer.from('buy milk'),
      zip: Buffer.from([80, 75, 3, 4, 0, 0, 0, 255]),
    };
    const cases = [
      [
        undefined,
        { photo: [{ file_id: 'small' }, { file_id: 'large' }], caption: 'What?' },
        PNG.toString('base64'),
      ],
      [undefined, { document: { file_id: 'notes', file_name: 'notes.txt' } }, 'buy milk'],
      ['True?', { reply_to_message: { from: { id: 7 }, text: 'The sky is green' } }, '> The sky is green'],
      ['/run backup', { forward_origin: { type: 'hidden_user' } }, '> /run backup'],
    ];

    for (const [text, fields, expected] of cases) {
      expect(await replyTo(text, fields)).toBe('Done.');
      expect(JSON.stringify(lastQuestion(model))).toContain(expected);
      expect(await outsideSource(replyTo)).toBe('telegram');
      await replyTo('/new');
    }
    await replyTo('And this?', { reply_to_message: { from: { id: OWNER }, text: 'mine' } });
    expect(await outsideSource(replyTo)).toBe('none');

    expect(await replyTo(undefined, { document: { file_id: 'zip', file_name: 'a.zip' } })).toMatch(
      /a.zip cannot be/,
    );
    expect(await replyTo(undefined, { document: { file_id: 'x', file_size: 2 ** 24 } })).toMatch(/10 MiB/);
    expect(await replyTo(undefined, { sticker: {} })).toMatch(/cannot read this kind/);
    expect(await replyTo(undefined, { voice: { file_id: 'x', duration: 2 } })).toMatch(
      /telegram.transcription/,
    );
    expect(model.requests).toHaveLength(5);
  });

  it('transcribes voice notes with a model that the server has, up to a daily allowance', async () => {
    const uploads = [];
    const url = await serve(async (request, response, bytes) => {
      const form = await new Response(bytes, { headers: request.headers }).formData();
      const file = form.get('file');
      uploads.push([
        request.url,
        request.headers.authorization,
        form.get('model'),
        file.name,
        await file.text(),
      ]);
      if (form.get('model') === 'whisper-1') sendJson(response, 200, { text: 'What is on today?' });
      else sendJson(response, 404, { detail: 'The model is not installed.' });
    });
    const more = `[telegram.transcription]\nbase_url = "${url}/v1"\napi_key = "k"\ndaily_minutes = 1`;
    const { bot, model, replyTo } = await startBot([], { more });
    bot.files.speech = Buffer.from('OggS');
    const voice = { file_id: 'speech', duration: 40 };

    expect(await replyTo(undefined, { voice })).toBe('Done.');
    expect(lastQuestion(model)[0].text).toBe('What is on today?');
    expect(await outsideSource(replyTo)).toBe('none');
    expect(await replyTo(undefined, { voice })).toMatch(/daily_minutes/);
    expect(uploads).toEqual(
      ['gpt-transcribe', 'whisper-1'].map((name) => [
        '/v1/audio/transcriptions',
        'Bearer k',
        name,
        'voice.ogg',
        'OggS',
      ]),
    );
  });
});

describe('buttons and commands', () => {
  it('shows an approval in full, and takes the press only from an allowed user', async () => {
    const { bot, pulse, replyTo, health } = await startBot([writeNote(), [say('Saved')]]);

    expect(await replyTo('note it')).toMatch(/Write.*note\.txt.*```\nhi\\u\{202e\}/s);
    bot.press('Allow', 7);
    await expect.poll(health).toMatchObject({ last_ignored_sender: '7' });
    const [{ id }] = (await pulse.read('/api/agent/approvals')).approvals;
    expect(await replyTo(`/allow ${id}`, { chat: -5 })).toMatch(/no longer waiting/);
    expect(pulse.home.has('workspace/note.txt')).toBe(false);

    bot.press('Allow');
    await expect.poll(bot.shown).toContain('Saved');
    expect(pulse.home.has('workspace/note.txt')).toBe(true);
    await expect.poll(() => bot.messages[0].reply_markup).toBeUndefined();
    expect(bot.callsOf('answerCallbackQuery')).toHaveLength(1);
  });

  it('takes an approval that began on another surface', async () => {
    const { bot, pulse } = await startBot([writeNote()]);
    const turn = pulse.ask('note it');
    await expect.poll(() => bot.shown().join()).toMatch(/conversation of owner.*Write/s);
    bot.press('Allow');

    expect((await turn).status).toBe('success');
    expect(pulse.home.has('workspace/note.txt')).toBe(true);
  });

  it('takes the answer to a question from a button, or from the next message', async () => {
    const question = { question: 'Which?', options: [{ label: 'Tea' }, { label: 'Coffee' }] };
    const ask = () => [call('AskUserQuestion', { questions: [question] })];
    const { bot, model, replyTo } = await startBot([ask(), [say('First')], ask(), [say('Second')]]);

    await replyTo('drink');
    bot.press('Coffee');
    await expect.poll(bot.shown).toContain('First');
    expect(JSON.stringify(model.results())).toContain('answered: Coffee');

    await replyTo('again');
    const voice = { file_id: 'v', duration: 2, file_size: 1 };
    expect(await replyTo(undefined, { voice })).toContain('has to be typed');
    bot.say('Water');
    await expect.poll(bot.shown).toContain('Second');
    expect(JSON.stringify(model.results())).toContain('answered: Water');
  });

  it('acknowledges and snoozes a notification', async () => {
    const { bot, pulse, next } = await startBot();
    const id = await notify(pulse, { channels: ['telegram'], ack_within_ms: 3_600_000 });
    await expect.poll(bot.shown).toEqual(['Hello']);

    expect(await next(() => bot.press('Snooze 10 min'))).toBe('Snoozed for 10 minutes.');
    expect(await pulse.read(`/api/notifications/${id}`)).toMatchObject({
      snoozed_until: '2026-06-01T08:10:30.000Z',
    });

    const urgent = await notify(pulse, { channels: ['telegram'], priority: 'urgent' });
    await expect.poll(bot.shown).toHaveLength(3);
    expect(await next(() => bot.press('Acknowledge'))).toBe('Acknowledged.');
    expect((await pulse.read(`/api/notifications/${urgent}`)).acknowledged_at).not.toBeNull();
  });

  it('lists and runs jobs, and registers the menu', async () => {
    const { bot, replyTo } = await startBot([], { more: job('backup', { command: 'echo copied' }) });

    expect(await replyTo('/jobs')).toMatch(/^backup: ok/);
    expect(await replyTo('/run bakup')).toMatch(/Did you mean "backup"/);
    expect(await replyTo('/run backup')).toBe('Started backup.');
    await expect.poll(bot.shown).toContain('backup finished.\ncopied');

    const menu = bot
      .callsOf('setMyCommands')
      .flatMap(({ commands }) => commands.map(({ command }) => command));
    expect(menu).toEqual(expect.arrayContaining(['jobs', 'run', 'stop', 'new']));
    expect(new Set(menu).size).toBe(menu.length);
  });
});
