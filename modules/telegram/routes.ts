import { isoTime } from '../../daemon/clock.ts';
import { PulseError } from '../../daemon/errors.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { Bot } from './bot.ts';
import { configuredUsers, NO_TOKEN, type TelegramConfig } from './config.ts';
import type { PairingCode, TelegramUser } from './responses.ts';
import type { TelegramStore } from './store.ts';

export function addRoutes(
  context: ModuleContext<TelegramConfig>,
  store: TelegramStore,
  bot: Bot | undefined,
): void {
  context.api.route({
    id: 'createPairingCode',
    method: 'POST',
    path: '/api/telegram/pair',
    summary: 'Make a one-time code. Whoever sends it to the bot is heard from then on',
    status: 201,
    handle(): PairingCode {
      if (!bot) throw new PulseError('module_unavailable', `Telegram has no bot yet. ${NO_TOKEN}`);

      const { code, expiresAtMs } = store.newCode();
      const link = bot.username ? `https://t.me/${bot.username}?start=${code}` : null;
      return { code, link, expires_at: isoTime(expiresAtMs) };
    },
  });

  context.api.route({
    id: 'listTelegramUsers',
    method: 'GET',
    path: '/api/telegram/users',
    summary: 'Who is heard on Telegram',
    handle: (): { users: TelegramUser[] } => ({
      users: [
        ...configuredUsers(context.config, context.env).map((id) => ({ id, name: null, paired_at: null })),
        ...store.pairedUsers().map((user) => ({ ...user, paired_at: isoTime(user.paired_at) })),
      ],
    }),
  });

  context.api.route({
    id: 'removeTelegramUser',
    method: 'DELETE',
    path: '/api/telegram/users/:id',
    summary: 'Undo a pairing',
    handle({ param }) {
      if (store.unpair(param('id'))) return {};
      throw new PulseError(
        'not_found',
        'No paired user has this id. One that allowed_users or .env names is removed there.',
      );
    },
  });
}
