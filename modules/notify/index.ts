import type { Cancel } from '../../daemon/clock.ts';
import { defineModule } from '../../daemon/modules/contract.ts';
import { isWebAddress } from '../../daemon/validate.ts';
import { desktopChannel } from './channels/desktop.ts';
import { discordChannel } from './channels/discord.ts';
import { emailChannel } from './channels/email.ts';
import { logChannel } from './channels/log.ts';
import { ntfyChannel } from './channels/ntfy.ts';
import { type TelegramListener, telegramChannel } from './channels/telegram.ts';
import { webhookChannel } from './channels/webhook.ts';
import { notifySchema } from './config.ts';
import { DeadMansSwitch } from './dead-mans-switch.ts';
import { Outbox } from './outbox.ts';
import type { QuietHours } from './quiet-hours.ts';
import { addRoutes } from './routes.ts';
import { type Notification, OutboxStore } from './store.ts';

export type { Channel, OutgoingMessage, OutgoingPart, Priority, SendResult } from './channel.ts';
export type { NewNotification } from './outbox.ts';
export type { Notification };

export interface NotifyService
  extends Pick<
    Outbox,
    'send' | 'registerChannel' | 'defaultChannels' | 'isSetUp' | 'onReceipt' | 'acknowledge' | 'snooze'
  > {
  find(id: string): Notification | undefined;
  quietHours(): QuietHours | undefined;
  /** Loads the code that renders Markdown as Telegram's HTML. */
  telegramHtml(): Promise<typeof import('./channels/telegram-html.ts')>;
  setTelegramListener(listener: TelegramListener): Cancel;
}

declare module '../../daemon/modules/contract.ts' {
  interface Services {
    notify: NotifyService;
  }
}

export default defineModule({
  name: 'notify',
  schema: notifySchema,

  warnings: ({ notifications: { dead_mans_switch_url: url } }) =>
    url && !isWebAddress(url)
      ? ['dead_mans_switch_url is not an http or https address, so it is not pinged.']
      : [],

  start(context): NotifyService {
    const store = new OutboxStore(context.db);
    const outbox = new Outbox(context, store);
    outbox.registerChannel(logChannel(context.log));
    let telegramListener: TelegramListener | undefined;
    const telegram = () => telegramChannel(context, () => telegramListener);
    for (const channel of [
      ntfyChannel,
      telegram,
      emailChannel,
      discordChannel,
      webhookChannel,
      desktopChannel,
    ])
      outbox.registerChannel(channel(context));
    const deadMansSwitch = new DeadMansSwitch(context);

    addRoutes(context, outbox, store);
    context.onReady(() => outbox.sendWaiting());
    context.onConfigChange(() => outbox.sendWaiting({ skipBackoff: true }));
    context.onReady(() => deadMansSwitch.restart());
    context.onConfigChange(() => deadMansSwitch.restart());
    context.onPrune((nowMs, keptSince) =>
      store.prune(keptSince, nowMs - context.config.notifications.key_window_ms),
    );
    context.reportHealth(() => ({ ...outbox.health(), dead_mans_switch: deadMansSwitch.health() }));
    return Object.assign(outbox, {
      quietHours: () => context.config.notifications.quiet_hours,
      find: (id: string) => store.find(id),
      telegramHtml: () => import('./channels/telegram-html.ts'),
      setTelegramListener(listener: TelegramListener) {
        telegramListener = listener;
        return () => {
          telegramListener = undefined;
        };
      },
    });
  },
});
