import { EventEmitter, once } from 'node:events';
import { BOT_TOKEN, parseHtml } from './fake-chat.ts';
import { sendJson, serve } from './server.ts';

export const OWNER = 42;

class Refusal extends Error {
  constructor(error_code, description, parameters) {
    super(description);
    this.body = { ok: false, error_code, description, parameters };
  }
}

function shownText({ text, parse_mode, reply_markup }) {
  const shown = parse_mode === 'HTML' ? parseHtml(text) : text;
  if (shown === undefined) throw new Refusal(400, "Bad Request: can't parse entities");
  if (!shown.trim()) throw new Refusal(400, 'Bad Request: message text is empty');
  if (shown.length > 4096) throw new Refusal(400, 'Bad Request: message is too long');
  if (reply_markup?.inline_keyboard.flat().some(({ callback_data }) => Buffer.byteLength(callback_data) > 64))
    throw new Refusal(400, 'Bad Request: BUTTON_DATA_INVALID');
  return shown;
}

/**
 * A strict Bot API. Polls are held open, a new one ends the old with 409, and an update is forgotten only when a
 * later offset is sent. `failures[method]` spoil the next calls: `[code, description, parameters]`, 'hang' or 'drop'.
 */
export async function fakeBotApi() {
  const changes = new EventEmitter();
  const bot = { updates: [], messages: [], calls: [], failures: {}, files: {}, conflicts: 0, nextId: 100 };
  let openPoll;

  const methods = {
    getMe: () => ({ id: 123456, is_bot: true, username: 'PulseBot' }),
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
      const message = { ...body, shown: shownText(body), message_id: bot.messages.length + 1, edits: 0 };
      bot.messages.push(message);
      return { message_id: message.message_id };
    },
    editMessageText(body) {
      const message = bot.messages[body.message_id - 1];
      if (!message || message.isDeleted) throw new Refusal(400, 'Bad Request: message to edit not found');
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
    try {
      if (token !== BOT_TOKEN) throw new Refusal(401, 'Unauthorized');
      if (isFile) return response.end(bot.files[method]);

      const body = JSON.parse(bytes);
      bot.calls.push({ method, ...body });
      bot.onCall?.(method);
      const failure = bot.failures[method]?.shift();
      if (failure === 'hang') return;
      if (failure === 'drop') return response.destroy();
      if (failure) throw new Refusal(...failure);
      sendJson(response, 200, { ok: true, result: await methods[method](body, response) });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      sendJson(response, error.body.error_code, error.body);
    }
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

    /** A person's message. A negative `chat` is a group. */
    say(text, { from = OWNER, chat = from, name = 'Test', ...more } = {}) {
      const place = { id: chat, type: chat < 0 ? 'supergroup' : 'private' };
      push({
        message: {
          message_id: bot.nextId,
          from: { id: from, first_name: name },
          chat: place,
          text,
          ...more,
        },
      });
    },
    /** Presses the newest button with this label. */
    press(label, from = OWNER) {
      const buttonOf = (message) =>
        message.reply_markup?.inline_keyboard.flat().find(({ text }) => text === label);
      const pressed = bot.messages.findLast(buttonOf);
      const message = { message_id: pressed.message_id, chat: { id: pressed.chat_id } };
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
