import { sendJson, serve } from './server.ts';

export const BOT_TOKEN = '123456:test-token';

/** The text that Telegram would show, or undefined if it could not parse the HTML. */
function parseHtml(html) {
  const open = [];
  for (const [, slash, name] of html.matchAll(/<(\/?)([^<>]*)>/g)) {
    if (!['b', 'i', 's', 'code', 'pre'].includes(name) || (slash && open.pop() !== name)) return undefined;
    if (!slash) open.push(name);
  }
  const text = html.replace(/<[^<>]*>/g, '');
  if (open.length > 0 || /[<>]|&(?!lt;|gt;|amp;)/.test(text)) return undefined;
  return text.replace(/&(lt|gt|amp);/g, (_, name) => ({ lt: '<', gt: '>', amp: '&' })[name]);
}

export class Refusal extends Error {
  constructor(error_code, description, parameters) {
    super(description);
    this.body = { ok: false, error_code, description, parameters };
  }
}

/** What Telegram would show of a message. Throws the refusal that it would give. */
export function shownText({ text, parse_mode, reply_markup }) {
  const shown = parse_mode === 'HTML' ? parseHtml(text) : text;
  if (shown === undefined) throw new Refusal(400, "Bad Request: can't parse entities");
  if (!shown.trim()) throw new Refusal(400, 'Bad Request: message text is empty');
  if (shown.length > 4096) throw new Refusal(400, 'Bad Request: message is too long');
  if (!shown.isWellFormed()) throw new Refusal(400, 'Bad Request: strings must be encoded in UTF-8');
  if (reply_markup?.inline_keyboard.flat().some(({ callback_data }) => Buffer.byteLength(callback_data) > 64))
    throw new Refusal(400, 'Bad Request: BUTTON_DATA_INVALID');
  return shown;
}

export async function answerAsTelegram(response, getResult) {
  try {
    sendJson(response, 200, { ok: true, result: await getResult() });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    sendJson(response, error.body.error_code, error.body);
  }
}

/** The Bot API's sendMessage, with its checks of length and HTML. `failures` spoil the next requests. */
export async function fakeTelegram() {
  const telegram = { messages: [], failures: [] };
  const url = await serve((request, response, bytes) =>
    answerAsTelegram(response, () => {
      if (request.url !== `/bot${BOT_TOKEN}/sendMessage`) throw new Refusal(401, 'Unauthorized');
      if (telegram.failures.length > 0) throw new Refusal(...telegram.failures.shift());

      const body = JSON.parse(bytes);
      telegram.messages.push({ ...body, shown: shownText(body) });
      return { message_id: telegram.messages.length };
    }),
  );
  telegram.config = `[telegram]\napi_root = "${url}"\nbot_token = "${BOT_TOKEN}"\nprincipal_chat_id = 42\n`;
  return telegram;
}

/** A Discord webhook, which blocks a client that does not name itself as documented. `failures` are `[status, body]`. */
export async function fakeDiscord() {
  const discord = { messages: [], failures: [] };
  const url = await serve((request, response, bytes) => {
    if (!/^DiscordBot \(https?:\/\/\S+, \d\S*\)/.test(request.headers['user-agent']))
      return sendJson(response, 403, { message: 'internal network error', code: 40333 });
    if (discord.failures.length > 0) return sendJson(response, ...discord.failures.shift());

    const body = JSON.parse(bytes);
    if (!body.content?.trim())
      return sendJson(response, 400, { message: 'Cannot send an empty message', code: 50006 });
    if ([...body.content].length > 2000)
      return sendJson(response, 400, { message: 'Invalid Form Body', code: 50035 });
    discord.messages.push({ ...body, url: request.url });
    if (request.url.includes('wait=true')) sendJson(response, 200, { id: '1' });
    else response.writeHead(204).end();
  });
  discord.config = `[notifications.discord]\nwebhook = "${url}/api/webhooks/1/secret-token"\n`;
  return discord;
}
