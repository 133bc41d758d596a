import type { Message } from 'grammy/types';

export interface BotIdentity {
  id: string;
  username: string | undefined;
}

const COMMAND = /^(\/[\w:-]+)(?:@(\w+))?(\s.*)?$/s;
const MENTION = /(?<![\p{L}\p{N}_@/])@(\w+)/gu;

/** A name inside one of these is shown, and calls nobody. */
const LITERAL_ENTITIES = ['code', 'pre', 'url', 'email'];

/** Groups have negative ids. A person's id is also that of their private chat with the bot. */
export function isGroup(chat: string): boolean {
  return chat.startsWith('-');
}

export function isForwarded(message: Message): boolean {
  return ['forward_origin', 'forward_date', 'via_bot'].some((field) => field in message);
}

/** Reads `/name@bot arguments`. `text` is the command without the bot's name. */
export function readCommand(
  written: string,
  bot: BotIdentity,
): { text: string; addressee: 'this bot' | 'another bot' | undefined } | undefined {
  const [, command, name, rest = ''] = COMMAND.exec(written) ?? [];
  if (!command) return undefined;
  if (!name) return { text: command + rest, addressee: undefined };
  return { text: command + rest, addressee: isNamed(bot, name) ? 'this bot' : 'another bot' };
}

/** Whether a message in a group mentions the bot, replies to it, or is a command that is for no other bot. */
export function isAddressed(message: Message, bot: BotIdentity): boolean {
  const repliedTo = repliedMessage(message)?.from;
  const isReplyToBot = String(repliedTo?.id) === bot.id;
  if (isForwarded(message)) return isReplyToBot;

  const command = readCommand(message.text ?? message.caption ?? '', bot);
  if (command?.addressee) return command.addressee === 'this bot';
  return isReplyToBot || mentions(message, bot) || (command !== undefined && !repliedTo?.is_bot);
}

/** Telegram presents each message in a forum's topic as a reply to the notice that opened the topic. */
export function repliedMessage(message: Message): Message['reply_to_message'] {
  const { reply_to_message: replied, is_topic_message, message_thread_id } = message;
  const isOpening =
    replied?.forum_topic_created || (is_topic_message && replied?.message_id === message_thread_id);
  return isOpening ? undefined : replied;
}

/** Takes the bot's name off the start, so that what follows can be a command or the answer to a question. */
export function withoutGreeting(text: string, bot: BotIdentity): string {
  const [, name = '', rest] = /^@(\w+)[,:]?\s+(\S.*)$/s.exec(text) ?? [];
  return rest && isNamed(bot, name) ? rest : text;
}

function mentions(message: Message, bot: BotIdentity): boolean {
  const entities = message.entities ?? message.caption_entities ?? [];
  if (entities.some((entity) => entity.type === 'text_mention' && String(entity.user.id) === bot.id))
    return true;

  const isLiteral = (index: number): boolean =>
    entities.some(
      ({ type, offset, length }) =>
        LITERAL_ENTITIES.includes(type) && offset <= index && index < offset + length,
    );
  return [...(message.text ?? message.caption ?? '').matchAll(MENTION)].some(
    ({ 1: name = '', index }) => isNamed(bot, name) && !isLiteral(index),
  );
}

function isNamed({ username }: BotIdentity, name: string): boolean {
  return name.toLowerCase() === username?.toLowerCase();
}
