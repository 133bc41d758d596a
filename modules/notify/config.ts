import * as z from 'zod/mini';
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../../daemon/clock.ts';
import { unusedKey } from '../../daemon/config/conform.ts';
import { integerBetween, serviceUrl } from '../../daemon/validate.ts';
import { quietHoursSchema } from './quiet-hours.ts';

const enabled = z._default(z.boolean(), true);
const optionalText = z.optional(z.string().check(z.trim()));

const ntfySchema = z.object({
  enabled,
  server: z._default(serviceUrl, 'https://ntfy.sh'),
  topic: z.optional(z.string()),
  token: z.optional(z.string()),
  buttons: z._default(z.boolean(), true),
  reply_topic: optionalText,
});

const emailSchema = z.object({
  enabled,
  host: optionalText,
  port: z._default(integerBetween(1, 65535), 587),
  tls: z.optional(z.enum(['implicit', 'starttls', 'none'])),
  user: optionalText,
  password: z.optional(z.string()),
  from: optionalText,
  to: z.optional(z.array(z.string())),
});

// Addresses with a secret in them are checked on use, so that a wrong one stops its own channel and not the outbox.
export const notifySchema = z.object({
  notifications: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      default_channels: z.optional(z.array(z.string()).check(z.minLength(1))),
      // With the back-off, this is about a day of trying.
      max_attempts: z._default(integerBetween(1, 10_000), 300),
      quiet_hours: z.optional(quietHoursSchema),
      key_window_ms: z._default(integerBetween(0, 30 * DAY_MS), HOUR_MS),
      escalate_to: z.optional(z.array(z.string()).check(z.minLength(1))),
      dead_mans_switch_url: optionalText,
      dead_mans_switch_interval_ms: z._default(integerBetween(SECOND_MS, DAY_MS), 5 * MINUTE_MS),
      ntfy: z.prefault(ntfySchema, {}),
      email: z.prefault(emailSchema, {}),
      discord: z.prefault(z.object({ enabled, webhook: optionalText }), {}),
      webhook: z.prefault(z.object({ enabled, url: optionalText, secret: optionalText }), {}),
      desktop: z.prefault(z.object({ enabled }), {}),
      routing: unusedKey,
      thresholds: unusedKey,
      twilio: unusedKey,
    }),
    {},
  ),
});

export type NotifyConfig = z.infer<typeof notifySchema>;
