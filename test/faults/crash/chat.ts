import { expect } from 'vitest';
import { call, say } from '../../support/fake-anthropic.ts';
import { fakeBotApi } from '../../support/fake-bot-api.ts';
import { eventually, isAcknowledged, missingFrom, readAll, repeatsIn } from './evidence.ts';

const USERS = [1, 2, 3];

/** People stop writing when they get no answer, so the backlog cannot outgrow a slow machine. */
const MOST_UNANSWERED = 6;

export const nameIn = (text) => /\bm\d+\./.exec(text)?.[0];

/** A model's reply to a message such as `m7.`, for some after a tool call. `onBegin` hears of each turn's first request. */
export function answerByName(messages, onBegin) {
  const texts = messages.flatMap(({ content }) => content).map(({ text }) => text);
  const name = texts.findLast((text) => /^m\d+\.$/.test(text));
  if (messages.at(-1).content.at(-1).type === 'tool_result') return [say(`re ${name}`)];

  onBegin(name, texts);
  return /[05]\./.test(name) ? [call('Read', { file_path: 'USER/Short.md' })] : [say(`re ${name}`)];
}

/** Three conversations over Telegram, and one over the API. Some turns call a tool. */
export async function chatLoad(model) {
  const bot = await fakeBotApi();
  const sent = new Map([...USERS, 'api'].map((speaker) => [speaker, []]));
  const answeredOverApi = [];
  const begun = [];
  const histories = new Map();
  let made = 0;

  const speakerOf = (name) => [...sent].find(([, names]) => names.includes(name))[0];
  const overTelegram = () => USERS.flatMap((user) => sent.get(user));
  const unanswered = () => missingFrom(bot.shown().map(nameIn), overTelegram());
  const nextMessage = (speaker) => {
    sent.get(speaker).push(`m${made++}.`);
    return sent.get(speaker).at(-1);
  };

  model.fallback = ({ messages }) => {
    // Each holds a whole conversation, which a long run has no room for.
    model.requests.length = 0;
    return answerByName(messages, (name, texts) => {
      begun.push(name);
      histories.set(speakerOf(name), texts);
    });
  };

  return {
    config: `${model.config}daily_budget_usd = 10000\n${bot.config}allowed_users = [${USERS}]\n`,
    progress: () => bot.messages.length,
    burst: 4,

    async act(pulse) {
      const from = USERS[overTelegram().length % USERS.length];
      if (unanswered().length < MOST_UNANSWERED) bot.say(nextMessage(from), { from });
      if (made % 3 !== 0) return;

      const text = nextMessage('api');
      const answer = await pulse.post('/api/agent/ask', { text, conversation: 'api' });
      if (!isAcknowledged(answer)) return;
      expect(answer.body).toMatchObject({ status: 'success', text: `re ${text}` });
      answeredOverApi.push(text);
    },

    async verify(pulse, kills) {
      await eventually(unanswered, 'Messages with no reply').toEqual([]);

      const farewells = USERS.map((from) => {
        bot.say(nextMessage(from), { from });
        return `re ${sent.get(from).at(-1)}`;
      });
      await eventually(() => missingFrom(bot.shown(), farewells), 'Chats that did not go on').toEqual([]);
      expect((await pulse.ask(nextMessage('api'), { conversation: 'api' })).status).toBe('success');

      // A draft shows text before it is stored, so only what the outbox sent counts as an answer.
      const readReplies = async () =>
        (await readAll(pulse, '/api/notifications', 'notifications'))
          .map(({ message }) => message)
          .filter(nameIn);
      await eventually(async () => (await readReplies()).map(nameIn).sort()).toEqual(overTelegram().sort());
      const replies = await readReplies();
      await eventually(() => missingFrom(bot.shown(), replies), 'Lost replies').toEqual([]);
      const answered = [...replies.filter((text) => text.startsWith('re ')).map(nameIn), ...answeredOverApi];

      for (const [speaker, names] of sent) {
        const history = histories.get(speaker);
        const earlier = names.slice(0, -1).filter((name) => answered.includes(name));
        const exchanges = earlier.flatMap((name) => [name, `re ${name}`]);
        const wanted = new Set(exchanges);
        expect(history.filter((text) => wanted.has(text))).toEqual(exchanges);
      }
      expect(repeatsIn(begun), 'Messages that ran twice').toEqual([]);
      const repeated = repeatsIn(bot.shown()).length;
      expect(repeated).toBeLessThanOrEqual(kills * USERS.length);
      return {
        'Telegram messages': overTelegram().length,
        'told that it was cut short': replies.filter((text) => !text.startsWith('re ')).length,
        'replies shown again': repeated,
        'answered over the API': answeredOverApi.length,
      };
    },
  };
}
