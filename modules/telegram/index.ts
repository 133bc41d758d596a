import { type Diagnosis, defineModule } from '../../daemon/modules/contract.ts';
import { Bot } from './bot.ts';
import { botToken, channelOnlySchema, configuredUsers, NO_TOKEN, telegramSchema } from './config.ts';
import { notificationChannel } from './notification-channel.ts';
import { TelegramStore } from './store.ts';

export type { PairingCode, TelegramUser } from './responses.ts';

export default defineModule({
  name: 'telegram',
  schema: telegramSchema,
  offSchema: channelOnlySchema,
  needs: ['chat', 'notify'],

  warnings: (settings, { env }) =>
    (settings.telegram.enabled ? configuredUsers(settings, env) : [])
      .filter((id) => !/^-?\d+$/.test(id))
      .map((id) => `"${id}" is not a Telegram user id, so it lets nobody in. Run \`pulse telegram pair\`.`),

  diagnose: (settings, { env }): Diagnosis[] =>
    botToken(settings, env) ? [] : [{ level: 'note', message: 'Telegram chat has no bot.', fix: NO_TOKEN }],

  async start(context): Promise<void> {
    const token = botToken(context.config, context.env);
    const bot = token ? new Bot(context, token) : undefined;
    const store = context.config.telegram.enabled ? new TelegramStore(context.db, context.clock) : undefined;

    context.whenAvailable('notify', (outbox) =>
      outbox.registerChannel(notificationChannel(context, bot, store)),
    );
    if (store) (await import('./chat.ts')).startChat(context, store, bot);
  },
});
