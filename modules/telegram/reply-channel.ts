import type { ReplyDetails } from '../chat/index.ts';
import type { Channel, OutgoingPart, SendResult } from '../notify/index.ts';
import { addressOf, type Bot, BotError, keyboard } from './bot.ts';
import { type Format, isBadRequest, sendFormatted, toRetry } from './sending.ts';

/** Carries the outbox's replies to the chat that they answer. */
export function replyChannel(bot: Bot): Channel {
  const deliver = async (part: OutgoingPart, details: ReplyDetails, format: Format): Promise<void> => {
    const { text, isFirst, isLast } = part;
    const { chat, draft, buttons = [] } = details;
    const { chat_id, ...topic } = addressOf(chat);

    if (isFirst && draft) {
      try {
        await bot.post((api) => api.editMessageText(chat_id, Number(draft), text, format));
        return;
      } catch (error) {
        if (isBadRequest(error, /not modified/i)) return;
        // A draft that the user has deleted is replaced by a new message.
        if (!isBadRequest(error, /not found|can't be edited|MESSAGE_ID_INVALID/i)) throw error;
      }
    }
    const reply_markup = isLast && buttons.length > 0 ? keyboard(buttons) : undefined;
    await bot.post((api) => api.sendMessage(chat_id, text, { ...format, ...topic, reply_markup }));
  };

  return {
    name: 'telegram-chat',
    // Whoever has just written is awake.
    isSilent: true,
    split: async ({ text }, cutNote) => (await import('./html.ts')).toTelegramParts(text, { cutNote }),

    async send(part): Promise<SendResult> {
      const details = part.details as ReplyDetails | null;
      if (!details?.chat)
        return { outcome: 'refused', reason: 'This channel carries only replies. Use telegram.' };

      try {
        await sendFormatted(part.text, (text, format) => deliver({ ...part, text }, details, format));
        return { outcome: 'sent' };
      } catch (error) {
        if (!(error instanceof BotError)) throw error;
        // A wrong token can be put right, and the reply should then still go.
        return error.status === 400 || error.status === 403
          ? { outcome: 'refused', reason: error.message }
          : toRetry(error);
      }
    },
  };
}
