import type { Message, Update } from 'grammy/types';
import type { IncomingMessage } from '../chat/index.ts';
import { type BotIdentity, isForwarded, readCommand, repliedMessage, withoutGreeting } from './addressing.ts';

export interface FileReference {
  id: string;
  name: string;
  sizeBytes: number;
  /** Set for speech. */
  seconds?: number;
}

/** One message, as far as the agent can take it in. */
export interface Piece {
  text: string;
  file?: FileReference | undefined;
  /** Someone other than the sender may have written it. */
  isOutside: boolean;
}

/** The `content` of a message that is more than the sender's own typing. */
export interface Content {
  own: Piece;
  quoted?: Piece | undefined;
}

/** Undefined for an update that is not said to this bot by a person. */
export function toIncoming(
  { update_id, message, callback_query: press }: Update,
  bot: BotIdentity,
): IncomingMessage | undefined {
  const id = `${bot.id}:${update_id}`;
  if (press?.message && press.data)
    return { id, chat: chatOf(press.message), sender: String(press.from.id), text: press.data };
  // Posts in the name of a channel or a group have a stand-in for their sender.
  if (!message?.from || message.sender_chat) return undefined;

  const from = { id, chat: chatOf(message), sender: String(message.from.id) };
  const own = pieceOf(message);
  const isTyped = message.text !== undefined && !own.isOutside;
  if (isTyped) own.text = withoutGreeting(own.text, bot);
  const command = isTyped ? readCommand(own.text, bot) : undefined;
  if (command) return command.addressee === 'another bot' ? undefined : { ...from, text: command.text };
  if (!own.text && !own.file && !isUnreadable(message)) return undefined;

  const quoted = quoteOf(message);
  const content: Content | undefined = isTyped && !quoted ? undefined : { own, quoted };
  return { ...from, text: isTyped ? own.text : '', content };
}

function chatOf(message: Pick<Message, 'chat' | 'is_topic_message' | 'message_thread_id'>): string {
  return message.is_topic_message
    ? `${message.chat.id}/${message.message_thread_id}`
    : String(message.chat.id);
}

/** These get a reply that says so. Service messages, such as a member joining, get none. */
function isUnreadable(message: Message): boolean {
  const kinds = ['sticker', 'video', 'video_note', 'location', 'contact', 'poll', 'dice', 'story'];
  return kinds.some((kind) => kind in message);
}

function pieceOf(message: Message): Piece {
  const file = fileOf(message);
  const isOwnVoice = message.voice !== undefined;
  const text = message.text ?? message.caption ?? '';
  return {
    text: text && isUnreadable(message) ? `${text}\n[It came with a video, which cannot be shown.]` : text,
    file,
    isOutside: isForwarded(message) || (file !== undefined && !isOwnVoice),
  };
}

function fileOf({ photo, document, voice, audio }: Message): FileReference | undefined {
  // The sizes of a photo come smallest first.
  const file = photo?.at(-1) ?? document ?? voice ?? audio;
  if (!file) return undefined;

  const name =
    document?.file_name ?? audio?.file_name ?? (voice ? 'voice.ogg' : audio ? 'audio.mp3' : 'file');
  return { id: file.file_id, name, sizeBytes: file.file_size ?? 0, seconds: (voice ?? audio)?.duration };
}

/** The bot's own messages count as outside text too, since a job's output can repeat anyone's words. */
function quoteOf(message: Message): Piece | undefined {
  const { quote, from } = message;
  const replied = repliedMessage(message);
  if (!replied) return quote && { text: quote.text, isOutside: true };

  const { text, file, isOutside } = pieceOf(replied);
  if (!text && !file) return undefined;
  return { text: quote?.text ?? text, file, isOutside: isOutside || replied.from?.id !== from?.id };
}
