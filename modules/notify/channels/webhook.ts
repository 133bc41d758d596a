import { createHmac } from 'node:crypto';
import { SECOND_MS } from '../../../daemon/clock.ts';
import type { Channel } from '../../../daemon/lib/plugins/channel.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { isWebAddress } from '../../../daemon/validate.ts';
import { httpFailure } from '../channel.ts';
import type { NotifyConfig } from '../config.ts';
import { postJson } from './post-json.ts';

const BASE64_SECRET_PREFIX = 'whsec_';

/** Signs as the Standard Webhooks specification says, so that a receiver can use any of its libraries. */
export function webhookChannel(context: ModuleContext<NotifyConfig>): Channel {
  return {
    name: 'webhook',
    isDefault: true,

    missingSetting() {
      const { enabled, url, secret } = context.config.notifications.webhook;
      if (!enabled) return 'Set enabled = true under [notifications.webhook] in PULSE.toml.';
      if (!isWebAddress(url))
        return 'Set url under [notifications.webhook] in PULSE.toml to an http or https address.';
      return secret
        ? undefined
        : 'Set secret under [notifications.webhook] in PULSE.toml. Each request is signed with it.';
    },

    async send({ id, deliveryId, source, title, text, priority }, signal) {
      const { url = '', secret = '' } = context.config.notifications.webhook;
      const key = secret.startsWith(BASE64_SECRET_PREFIX)
        ? Buffer.from(secret.slice(BASE64_SECRET_PREFIX.length), 'base64')
        : secret;

      const body = JSON.stringify({ id, source, title, message: text, priority });
      const webhookId = `${id}-${deliveryId}`;
      const timestamp = String(Math.floor(context.clock.now() / SECOND_MS));
      const signature = createHmac('sha256', key)
        .update(`${webhookId}.${timestamp}.${body}`)
        .digest('base64');
      const headers = {
        'webhook-id': webhookId,
        'webhook-timestamp': timestamp,
        'webhook-signature': `v1,${signature}`,
      };

      const response = await postJson(context.clock, { url, body, headers, signal });
      if (response.status < 300) return { outcome: 'sent' };
      return httpFailure(response, context.clock.now(), {
        reason: `The webhook answered ${response.status}.`,
        advice: 'Check url and secret under [notifications.webhook].',
      });
    },
  };
}
