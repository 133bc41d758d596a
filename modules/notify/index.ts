import { defineModule } from '../../daemon/modules/contract.ts';
import { isWebAddress } from '../../daemon/validate.ts';
import { ButtonCodes } from './buttons.ts';
import { desktopChannel } from './channels/desktop.ts';
import { discordChannel } from './channels/discord.ts';
import { emailChannel } from './channels/email.ts';
import { logChannel } from './channels/log.ts';
import { ntfyChannel } from './channels/ntfy.ts';
import { NtfyReplies } from './channels/ntfy-replies.ts';
import { ntfySettings, replyTopicMistake } from './channels/ntfy-settings.ts';
import { webhookChannel } from './channels/webhook.ts';
import { notifySchema } from './config.ts';
import { DeadMansSwitch } from './dead-mans-switch.ts';
import { Outbox } from './outbox.ts';
import type { QuietHours } from './quiet-hours.ts';
import type { Notification } from './responses.ts';
import { addRoutes } from './routes.ts';
import { OutboxStore } from './store.ts';

export type {
  Channel,
  NewNotification,
  OutgoingMessage,
  OutgoingPart,
  Priority,
  SendResult,
} from '../../daemon/lib/plugins/channel.ts';
export type { Notification };

export interface NotifyService
  extends Pick<
    Outbox,
    | 'send'
    | 'registerChannel'
    | 'defaultChannels'
    | 'isSetUp'
    | 'unknownChannel'
    | 'onReceipt'
    | 'acknowledge'
    | 'snooze'
  > {
  find(id: string): Notification | undefined;
  quietHours(): QuietHours | undefined;
}

declare module '../../daemon/modules/contract.ts' {
  interface Services {
    notify: NotifyService;
  }
}

export default defineModule({
  name: 'notify',
  schema: notifySchema,

  warnings(settings, { env }) {
    const { dead_mans_switch_url: url, ntfy } = settings.notifications;
    return [
      url &&
        !isWebAddress(url) &&
        'dead_mans_switch_url is not an http or https address, so it is not pinged.',
      ntfy.reply_topic && replyTopicMistake(ntfySettings(settings, env)),
    ].flatMap((warning) => warning || []);
  },

  diagnose: async (...given) => (await import('./diagnose.ts')).diagnoseNotify(...given),

  start(context): NotifyService {
    const store = new OutboxStore(context.db);
    const outbox = new Outbox(context, store);
    outbox.registerChannel(logChannel(context.log));
    const codes = new ButtonCodes(context, outbox);
    const ntfyReplies = new NtfyReplies(context, codes, store);
    const ntfy = () => ntfyChannel(context, codes, ntfyReplies);
    for (const channel of [ntfy, emailChannel, discordChannel, webhookChannel, desktopChannel])
      outbox.registerChannel(channel(context));
    const deadMansSwitch = new DeadMansSwitch(context);

    addRoutes(context, outbox, store);
    context.onReady(() => outbox.sendWaiting());
    context.onConfigChange(() => outbox.sendWaiting({ skipBackoff: true }));
    context.onReady(() => ntfyReplies.wake());
    context.onConfigChange(() => ntfyReplies.restart());
    context.onPrune((nowMs) => codes.prune(nowMs));
    context.onReady(() => deadMansSwitch.restart());
    context.onConfigChange(() => deadMansSwitch.restart());
    context.onPrune((nowMs, keptSince) =>
      store.prune(keptSince, nowMs - context.config.notifications.key_window_ms),
    );
    context.reportHealth(() => ({
      ...outbox.health(),
      dead_mans_switch: deadMansSwitch.health(),
      ntfy_buttons: ntfyReplies.health(),
    }));
    return Object.assign(outbox, {
      quietHours: () => context.config.notifications.quiet_hours,
      find: (id: string) => store.find(id),
    });
  },
});
