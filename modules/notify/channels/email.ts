import { isTable } from '../../../daemon/config/conform.ts';
import type { Channel } from '../../../daemon/lib/plugins/channel.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import type { NotifyConfig } from '../config.ts';

export function emailChannel(context: ModuleContext<NotifyConfig>): Channel {
  const settings = (): NotifyConfig['notifications']['email'] => {
    const { email } = context.config.notifications;
    // The original mails job output to GMAIL_USER.
    const own = [email.from, email.user, context.env.GMAIL_USER].find((address) => address?.includes('@'));
    return { ...email, from: own ?? email.to?.[0], to: email.to ?? (own ? [own] : []) };
  };

  return {
    name: 'email',
    isDefault: true,

    missingSetting() {
      const { enabled, host, to, user, password } = settings();
      if (!enabled) return 'Set enabled = true under [notifications.email] in PULSE.toml.';
      if (!host) return 'Set host under [notifications.email] in PULSE.toml to your SMTP server.';
      if (!to?.length) return 'Set to under [notifications.email] in PULSE.toml to your address.';
      return user && !password ? 'Set password under [notifications.email] in PULSE.toml.' : undefined;
    },

    async send(message, signal) {
      const { sendMail } = await import('./smtp.ts');
      const { emailTo } = isTable(message.details) ? message.details : {};
      const recipient = typeof emailTo === 'string' && { to: [emailTo] };
      return sendMail(context.clock, { ...settings(), ...recipient }, message, signal);
    },
  };
}
