import type { Channel } from '../../../daemon/lib/plugins/channel.ts';
import type { Logger } from '../../../daemon/log.ts';

export function logChannel(parent: Logger): Channel {
  // Its own level, so that a quiet `log_level` cannot swallow a message that counts as sent.
  const log = parent.child({}, { level: 'info' });

  return {
    name: 'log',
    isDefault: true,
    rank: 0,
    isSilent: true,
    async send({ id, title, text }) {
      log.info({ notification: id, title: title ?? undefined }, '%s', text);
      return { outcome: 'sent' };
    },
  };
}
