import { RecentFailures } from '../../daemon/lib/recent-failures.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { Surface } from '../chat/index.ts';
import { isGroup } from './addressing.ts';
import type { Bot } from './bot.ts';
import { configuredUsers, NO_TOKEN, type TelegramConfig } from './config.ts';
import { openContent } from './content.ts';
import { showDraft } from './draft.ts';
import { Poller } from './poller.ts';
import { replyChannel } from './reply-channel.ts';
import { addRoutes } from './routes.ts';
import type { TelegramStore } from './store.ts';

/** Hears what is sent to the bot, and answers it. */
export function startChat(
  context: ModuleContext<TelegramConfig>,
  store: TelegramStore,
  bot: Bot | undefined,
): void {
  addRoutes(context, store, bot);
  context.onPrune((nowMs) => store.prune(nowMs));

  // The original ships with Telegram switched on, so having no token is not a fault.
  if (bot) listen(context, store, bot);
  else context.reportHealth(() => ({ polling: false, note: NO_TOKEN }));
}

function listen(context: ModuleContext<TelegramConfig>, store: TelegramStore, bot: Bot): void {
  const { max_turns, sdk_timeout_ms } = context.config.telegram;
  const users = (): string[] => [
    ...configuredUsers(context.config, context.env),
    ...store.pairedUsers().map(({ id }) => id),
  ];
  const failures = new RecentFailures(context.clock);
  const surface: Surface = {
    name: 'telegram',
    maxTurns: max_turns,
    timeoutMs: sdk_timeout_ms,
    hasButtons: true,
    allows: (sender) => users().includes(sender),
    ownerChat: () => users().find((id) => !isGroup(id)),
    privateChat: ({ chat, sender }) => (isGroup(chat) ? sender : undefined),
    open: ({ content }, signal) =>
      openContent({ context, bot, store, failures, signal }, JSON.parse(content)),
    showProgress: (chat, onDraft) => showDraft({ context, bot }, chat, onDraft),
  };
  context.whenAvailable('chat', (chat) => chat.register(surface));

  context.whenAvailable('notify', (outbox) => outbox.registerChannel(replyChannel(bot)));

  const poller = new Poller(context, bot, store);
  context.onReady(() => context.background(() => poller.run(), { isLong: true }));
  context.reportHealth(() => ({
    ...context.use('chat')?.health('telegram'),
    polling: poller.problem === undefined,
    allowed_users: users().length,
    last_ignored_sender: poller.lastStranger,
    note: users().length === 0 ? 'Nobody is heard. Run `pulse telegram pair`.' : undefined,
    problem: poller.problem ?? failures.problem,
  }));
}
