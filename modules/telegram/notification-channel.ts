import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { isTransientStatus } from '../../daemon/transient.ts';
import type { Channel, SendResult } from '../notify/index.ts';
import { type Bot, BotError, keyboard } from './bot.ts';
import { botToken, type TelegramConfig } from './config.ts';
import { sendFormatted, toRetry } from './sending.ts';
import type { TelegramStore } from './store.ts';

/** Sends notifications to the owner's chat. `store` is given while chat is on, since only then is a button heard. */
export function notificationChannel(
  { config, env }: ModuleContext<TelegramConfig>,
  bot: Bot | undefined,
  store: TelegramStore | undefined,
): Channel {
  const { principal_chat_id, allowed_users } = config.telegram;
  const configured = [
    principal_chat_id,
    env.TELEGRAM_PRINCIPAL_CHAT_ID,
    allowed_users?.[0],
    env.TELEGRAM_ALLOWED_USERS,
  ]
    .map((chat) => chat?.split(',')[0]?.trim())
    .find(Boolean);
  const chatId = (): string | undefined => configured ?? store?.pairedUsers()[0]?.id;

  return {
    name: 'telegram',
    isDefault: true,
    rank: 2,

    missingSetting() {
      if (!bot) return 'Set bot_token under [telegram] in PULSE.toml, or TELEGRAM_BOT_TOKEN in .env.';
      if (!/^[\w:-]+$/.test(botToken(config, env) ?? ''))
        return 'Set bot_token under [telegram] to the token as BotFather gave it.';
      if (!chatId())
        return 'Set principal_chat_id under [telegram] in PULSE.toml, or TELEGRAM_PRINCIPAL_CHAT_ID in .env.';
      return undefined;
    },

    split: async ({ title, text }, cutNote) =>
      (await import('./html.ts')).toTelegramParts(text, { title, cutNote }),

    async send({ id, text, priority, awaitsAck, isLast }): Promise<SendResult> {
      const chat = chatId() ?? '';
      const hasButtons = store && isLast && (awaitsAck || priority === 'urgent');
      const options = {
        disable_notification: priority === 'low',
        reply_markup: hasButtons ? buttonsFor(id) : undefined,
      };
      try {
        await sendFormatted(text, async (formatted, format) =>
          bot?.post((api) => api.sendMessage(Number(chat) || chat, formatted, { ...format, ...options })),
        );
        return { outcome: 'sent' };
      } catch (error) {
        if (!(error instanceof BotError)) throw error;
        if (error.status === undefined || isTransientStatus(error.status)) return toRetry(error);

        const advice = [400, 403].includes(error.status)
          ? 'Check principal_chat_id under [telegram], and send the bot /start.'
          : 'Check bot_token and api_root under [telegram].';
        return { outcome: 'refused', reason: `${error.message} ${advice}` };
      }
    },
  };
}

function buttonsFor(id: string): ReturnType<typeof keyboard> {
  return keyboard([
    [{ label: 'Acknowledge', command: `/ack ${id}` }],
    [
      { label: 'Snooze 10 min', command: `/snooze ${id} 10` },
      { label: 'Snooze 1 h', command: `/snooze ${id} 60` },
    ],
  ]);
}
