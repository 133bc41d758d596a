import * as z from 'zod/mini';
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../../daemon/clock.ts';
import { unusedKey } from '../../daemon/config/conform.ts';
import { described, integerBetween, serviceUrl } from '../../daemon/validate.ts';
import { quietHoursSchema } from './quiet-hours.ts';

const enabled = described(z._default(z.boolean(), true), 'Whether this channel may be used.');
const optionalText = z.optional(z.string().check(z.trim()));

const ntfySchema = z.object({
  enabled,
  server: described(z._default(serviceUrl, 'https://ntfy.sh'), 'The ntfy server.'),
  topic: described(
    z.optional(z.string()),
    'The topic that your phone subscribes to. Without it, `NTFY_TOPIC`.',
  ),
  token: described(z.optional(z.string()), 'The access token of a protected topic.'),
  buttons: described(
    z._default(z.boolean(), true),
    'Whether messages have buttons to acknowledge and snooze them.',
  ),
  reply_topic: described(
    optionalText,
    'The topic that those buttons publish to. Without it, a name made from `topic`.',
  ),
});

const emailSchema = z.object({
  enabled,
  host: described(optionalText, 'The SMTP server.'),
  port: described(z._default(integerBetween(1, 65535), 587), 'Its port.'),
  tls: described(
    z.optional(z.enum(['implicit', 'starttls', 'none'])),
    'How the connection is encrypted. Without it, the port decides.',
  ),
  user: described(optionalText, 'The SMTP user name.'),
  password: described(z.optional(z.string()), 'The SMTP password.'),
  from: described(optionalText, "The sender's address. Without it, `user`."),
  to: described(z.optional(z.array(z.string())), 'The recipients. Without it, `from`.'),
});

// Addresses with a secret in them are checked on use, so that a wrong one stops its own channel and not the outbox.
export const notifySchema = z.object({
  notifications: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      default_channels: described(
        z.optional(z.array(z.string()).check(z.minLength(1))),
        'The channels for a message that names none. Without it, the default channels that are set up.',
      ),
      max_attempts: described(
        z._default(integerBetween(1, 10_000), 300),
        'How often a delivery is tried before it has failed. The default is about a day.',
      ),
      quiet_hours: described(
        z.optional(quietHoursSchema),
        'Holds messages that are not urgent during these hours, such as `"22:00-07:00"`.',
      ),
      key_window_ms: described(
        z._default(integerBetween(0, 30 * DAY_MS), HOUR_MS),
        "How long a message's `key` stops repeats.",
      ),
      escalate_to: described(
        z.optional(z.array(z.string()).check(z.minLength(1))),
        'The channels for a message that is not acknowledged in time. Without it, the default channels.',
      ),
      dead_mans_switch_url: described(
        optionalText,
        'An address that Pulse pings, so that an outside service notices when Pulse stops.',
      ),
      dead_mans_switch_interval_ms: described(
        z._default(integerBetween(SECOND_MS, DAY_MS), 5 * MINUTE_MS),
        'The time between those pings.',
      ),
      ntfy: z.prefault(ntfySchema, {}),
      email: z.prefault(emailSchema, {}),
      discord: z.prefault(
        z.object({
          enabled,
          webhook: described(
            optionalText,
            'The address of a Discord webhook. Without it, `DISCORD_WEBHOOK`.',
          ),
        }),
        {},
      ),
      webhook: z.prefault(
        z.object({
          enabled,
          url: described(optionalText, 'The address that gets each message as a POST.'),
          secret: described(optionalText, 'The key with which those requests are signed.'),
        }),
        {},
      ),
      desktop: z.prefault(z.object({ enabled }), {}),
      routing: unusedKey,
      thresholds: unusedKey,
      twilio: unusedKey,
    }),
    {},
  ),
});

export type NotifyConfig = z.infer<typeof notifySchema>;
