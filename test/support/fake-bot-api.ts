import { EventEmitter, once } from 'node:events';
import { answerAsTelegram, BOT_TOKEN, Refusal, shownText } from './fake-chat.ts';
import { serve } from './server.ts';

export const OWNER = 42;
export const BOT = { id: 123456, is_bot: true, username: 'PulseBot' };

/** The mentions, commands and addresses that Telegram marks in a text. Offsets count UTF-16 units. */
function entitiesOf(text) {
  const marks = /(?<email>\w+@\w+\.\w+)|(?<!\S)(?<bot_command>\/\w+(?:@\w+)?)|(?<!\w)(?<mention>@\w+)/g;
  const entities = [...(text ?? '').matchAll(marks)].map(({ 0: found, index, groups }) => ({
    type: Object.keys(groups).find((type) => groups[type]),
    offset: index,
    length: found.length,
  }));
  return entities.length > 0 ? entities : undefined;
}

/**
 * A strict Bot API. Polls are held open, a new one ends the old with 409, and an update is forgotten only when a
 * later offset is sent. `failures[method]` spoil the next calls: `[code, description, parameters]`, 'hang' or 'drop'.
 * The bot hears all that is said in a group, as an admin does. It cannot write to the users in `neverStarted`.
 */
export async function fakeBotApi() {
  const changes = new EventEmitter();
  const bot = { updates: [], messages: [], calls: [], failures: {}, files: {}, conflicts: 0, nextId: 100 };
  bot.neverStarted = new Set();
  let openPoll;

  const methods = {
    getMe: () => BOT,
    sendChatAction: () => true,
    answerCallbackQuery: () => true,
    getFile: ({ file_id }) => {
      if (!bot.files[file_id]) throw new Refusal(400, 'Bad Request: invalid file_id');
      return { file_id, file_path: file_id };
    },
    setMyCommands({ commands }) {
      if (
        commands.some(
          ({ command, description }) => !/^[a-z\d_]{1,32}$/.test(command) || !/^.{1,256}$/.test(description),
        )
      )
        throw new Refusal(400, 'Bad Request: BOT_COMMAND_INVALID');
      return true;
    },
    async getUpdates({ offset = 0, timeout = 0 }, response) {
      if (openPoll) bot.conflicts++;
      openPoll = response;
      changes.emit('change');
      response.on('close', () => {
        if (openPoll === response) openPoll = undefined;
      });

      bot.updates = bot.updates.filter(({ update_id }) => update_id >= offset);
      while (timeout > 0 && bot.updates.length === 0 && openPoll === response) await once(changes, 'change');
      if (openPoll !== response) throw new Refusal(409, 'Conflict: terminated by other getUpdates request');
      openPoll = undefined;
      return bot.updates.slice(0, 100);
    },
    sendMessage(body) {
      if (bot.neverStarted.has(body.chat_id))
        throw new Refusal(403, "Forbidden: bot can't initiate conversation with a user");
      const message = { ...body, shown: shownText(body), message_id: bot.messages.length + 1, edits: 0 };
      bot.messages.push(message);
      return { message_id: message.message_id };
    },
    editMessageText(body) {
      const message = bot.messages[body.message_id - 1];
      if (!message) throw new Refusal(400, 'Bad Request: message to edit not found');
      if (message.text === body.text) throw new Refusal(400, 'Bad Request: message is not modified');
      Object.assign(message, { text: body.text, shown: shownText(body), edits: message.edits + 1 });
      return { message_id: body.message_id };
    },
    editMessageReplyMarkup({ message_id, reply_markup }) {
      bot.messages[message_id - 1].reply_markup = reply_markup;
      return { message_id };
    },
  };

  bot.url = await serve(async (request, response, bytes) => {
    const [, isFile, token, method] = /^(\/file)?\/bot([^/]+)\/(.+)$/.exec(request.url);
    if (isFile && token === BOT_TOKEN) return response.end(bot.files[method]);

    await answerAsTelegram(response, () => {
      if (token !== BOT_TOKEN) throw new Refusal(401, 'Unauthorized');

      const body = JSON.parse(bytes);
      bot.calls.push({ method, ...body });
      bot.onCall?.(method);
      const failure = bot.failures[method]?.shift();
      if (failure === 'drop') response.destroy();
      if (failure === 'drop' || failure === 'hang') return new Promise(() => {});
      if (failure) throw new Refusal(...failure);
      return methods[method](body, response);
    });
  });

  const push = (update) => {
    bot.updates.push({ update_id: bot.nextId++, ...update });
    changes.emit('change');
  };
  return Object.assign(bot, {
    config: `[telegram]\nenabled = true\napi_root = "${bot.url}"\nbot_token = "${BOT_TOKEN}"\n`,
    isPolled: () => openPoll !== undefined,
    callsOf: (method) => bot.calls.filter((call) => call.method === method),
    shown: () => bot.messages.map(({ shown }) => shown),

    /** A person's message. A negative `chat` is a group. In a forum's topic, it is a reply to the topic's opening. */
    say(text, { from = OWNER, chat = from, name = 'Test', ...more } = {}) {
      const place = { id: chat, type: chat < 0 ? 'supergroup' : 'private' };
      const opening = {
        message_id: more.message_thread_id,
        from: BOT,
        forum_topic_created: { name: 'Topic' },
      };
      bot.neverStarted.delete(chat);
      push({
        message: {
          message_id: bot.nextId,
          from: { id: from, first_name: name },
          chat: place,
          text,
          entities: entitiesOf(text),
          caption_entities: entitiesOf(more.caption),
          reply_to_message: more.is_topic_message ? opening : undefined,
          ...more,
        },
      });
    },
    /** Presses the newest button with this label. */
    press(label, from = OWNER) {
      const buttonOf = (message) =>
        message.reply_markup?.inline_keyboard.flat().find(({ text }) => text === label);
      const pressed = bot.messages.findLast(buttonOf);
      const message = {
        message_id: pressed.message_id,
        chat: { id: pressed.chat_id },
        ...(pressed.message_thread_id && {
          is_topic_message: true,
          message_thread_id: pressed.message_thread_id,
        }),
      };
      push({
        callback_query: {
          id: String(bot.nextId),
          from: { id: from },
          message,
          data: buttonOf(pressed).callback_data,
        },
      });
    },
  });
}
