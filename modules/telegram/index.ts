import { type Diagnosis, defineModule, type ModuleContext } from '../../daemon/modules/contract.ts';
import { RecentFailures } from '../../daemon/recent-failures.ts';
import type { Surface } from '../chat/index.ts';
import { isGroup } from './addressing.ts';
import { Bot, keyboard } from './bot.ts';
import { botToken, configuredUsers, NO_TOKEN, type TelegramConfig, telegramSchema } from './config.ts';
import { openContent } from './content.ts';
import { showDraft } from './draft.ts';
import { Poller } from './poller.ts';
import { replyChannel } from './reply-channel.ts';
import { addRoutes } from './routes.ts';
import { TelegramStore } from './store.ts';

export type { PairingCode, TelegramUser } from './routes.ts';

export default defineModule({
  name: 'telegram',
  schema: telegramSchema,
  needs: ['chat', 'notify'],

  warnings: (settings, { env }) =>
    configuredUsers(settings, env)
      .filter((id) => !/^-?\d+$/.test(id))
      .map((id) => `"${id}" is not a Telegram user id, so it lets nobody in. Run \`pulse telegram pair\`.`),

  diagnose: (settings, { env }): Diagnosis[] =>
    botToken(settings, env) ? [] : [{ level: 'note', message: 'Telegram chat has no bot.', fix: NO_TOKEN }],

  start(context): void {
    const store = new TelegramStore(context.db, context.clock);
    const token = botToken(context.config, context.env);
    const bot = token ? new Bot(context, token) : undefined;
    addRoutes(context, store, bot);
    context.onPrune((nowMs) => store.prune(nowMs));

    // The original ships with Telegram switched on, so having no token is not a fault.
    if (bot) listen(context, store, bot);
    else context.reportHealth(() => ({ polling: false, note: NO_TOKEN }));
  },
});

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

  context.whenAvailable('notify', (outbox) => outbox.registerChannel(replyChannel(bot, outbox)));
  context.whenAvailable('notify', (outbox) =>
    outbox.setTelegramListener({
      pairedChat: () => store.pairedUsers()[0]?.id,
      buttonsFor: (id) =>
        keyboard([
          [{ label: 'Acknowledge', command: `/ack ${id}` }],
          [
            { label: 'Snooze 10 min', command: `/snooze ${id} 10` },
            { label: 'Snooze 1 h', command: `/snooze ${id} 60` },
          ],
        ]),
    }),
  );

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
