import { describe, expect, it } from 'vitest';
import { isAddressed } from '../../../modules/telegram/addressing.ts';
import { call, say } from '../../support/fake-anthropic.ts';
import { BOT, OWNER } from '../../support/fake-bot-api.ts';
import { job } from '../../support/home.ts';
import { lastQuestion, startBot } from './start.ts';

const GROUP = { chat: -5 };
const TOPIC = { is_topic_message: true, message_thread_id: 9 };
const toBot = { reply_to_message: { message_id: 20, from: BOT, text: 'Earlier' } };
const toOtherBot = { reply_to_message: { message_id: 20, from: { id: 8, is_bot: true } } };

describe('a Telegram group', () => {
  it.each([
    [true, { text: '🎉 what do you think, @pulsebot?' }],
    [true, { caption: '@PULSEBOT what is this?' }],
    [true, { text: 'Pulse, hi', entities: [{ type: 'text_mention', offset: 0, length: 5, user: BOT }] }],
    [true, { text: 'And then?', ...toBot }],
    [true, { text: 'And then?', ...toBot, ...TOPIC }],
    [true, { text: 'The first reply of a thread', ...toBot, message_thread_id: 20 }],
    [true, { text: '/jobs' }],
    [true, { text: '/my-skill@pulsebot now', ...toOtherBot }],
    [false, { text: 'Dinner at eight?' }],
    [false, { text: '@PulseBot2 hello' }],
    [false, { text: 'Write to me@PulseBot.example, or see example.com/@PulseBot' }],
    [false, { text: 'Type @PulseBot', entities: [{ type: 'code', offset: 5, length: 9 }] }],
    [false, { text: '@PulseBot hello', forward_origin: {} }],
    [false, { text: '/etc/hosts is wrong' }],
    [false, { text: '/ban@OtherBot @PulseBot', ...toBot }],
    [false, { text: '/roll', ...toOtherBot }],
    [false, { text: 'Yes', reply_to_message: { from: { id: 7 }, text: '@PulseBot hi' } }],
    [false, { text: 'In a topic', ...TOPIC, reply_to_message: { message_id: 9, from: BOT } }],
  ])('addressed is %s for %j', (expected, message) => {
    expect(isAddressed(message, { id: String(BOT.id), username: BOT.username })).toBe(expected);
  });

  it('gets answers only when it asks, from a model that is told who reads them', async () => {
    const { bot, model, pulse, replyTo } = await startBot();
    const isTold = () => JSON.stringify(model.requests.at(-1).system).includes('other people can read');

    bot.say('Dinner at eight?', GROUP);
    bot.say('Or nine?', { ...GROUP, ...TOPIC });
    bot.say(undefined, { ...GROUP, sticker: {} });
    await replyTo('@pulsebot, where?', GROUP);
    expect([model.requests.length, lastQuestion(model)[0].text, isTold()]).toEqual([1, 'where?', true]);
    expect((await pulse.read('/api/chat/messages')).messages).toHaveLength(1);

    await replyTo('In private');
    expect(isTold()).toBe(false);

    bot.files.note = Buffer.from('milk');
    const file = { ...GROUP, document: { file_id: 'note', file_name: 'a.txt' }, media_group_id: 'a' };
    bot.say(undefined, { ...file, media_group_id: 'for the others' });
    bot.say(undefined, { ...file, caption: '@PulseBot read these' });
    bot.say(undefined, file);
    await expect.poll(bot.shown).toHaveLength(4);
    expect((await pulse.read('/api/chat/messages')).messages).toHaveLength(4);
  });

  it('gets an answer to everything with require_mention = false', async () => {
    const telegram = `allowed_users = [${OWNER}]\nrequire_mention = false`;
    const { model, replyTo } = await startBot([], { telegram });

    expect(await replyTo('Dinner at eight?', GROUP)).toBe('Done.');
    expect(JSON.stringify(model.requests[0].system)).toContain('other people can read');
  });

  it("sees the agent's questions, but neither approval prompts nor the output of commands", async () => {
    const script = [
      [call('Write', { file_path: 'workspace/secret.txt', content: 'secret' })],
      [
        call('AskUserQuestion', {
          questions: [{ question: 'Which?', options: [{ label: 'A' }, { label: 'B' }] }],
        }),
      ],
      [say('Saved')],
    ];
    const more = job('secret-job', { command: 'echo secret-output' });
    const { bot, model } = await startBot(script, { more, telegram: `allowed_users = [-5, ${OWNER}]` });
    const shownIn = (chat) => () =>
      bot.messages.flatMap(({ chat_id, shown }) => (chat_id === chat ? shown : [])).join('\n');

    bot.say('@PulseBot note the secret', GROUP);
    await expect.poll(shownIn(OWNER)).toMatch(/May I use Write.*secret\.txt/s);
    bot.press('Allow');
    await expect.poll(shownIn(-5)).toMatch(/asked you in private.*Which\?.*as a reply/s);
    bot.say('Not you, Sam', GROUP);
    bot.say('Water', { ...GROUP, ...toBot });
    await expect.poll(shownIn(-5)).toContain('Saved');
    expect(JSON.stringify(model.results())).toContain('answered: Water');

    for (const [command, output] of [
      ['/jobs', 'secret-job: ok'],
      ['@PulseBot /run secret-job', 'secret-output'],
      ['/export@PulseBot', 'note the secret'],
    ]) {
      bot.say(command, GROUP);
      await expect.poll(shownIn(OWNER)).toContain(output);
    }
    bot.say('/help', GROUP);
    await expect.poll(shownIn(-5)).toMatch(/answered you in private.*\/stop/s);
    expect(shownIn(-5)()).not.toContain('secret');
  });
});
