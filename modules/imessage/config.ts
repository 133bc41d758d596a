import * as z from 'zod/mini';
import { HOUR_MS, MAX_TIMER_MS, SECOND_MS } from '../../daemon/clock.ts';
import { integerBetween } from '../../daemon/validate.ts';

export const imessageSchema = z.object({
  imessage: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      allowed_handles: z._default(z.array(z.string()), []),
      country_code: z._default(
        z.string().check(z.regex(/^\+?\d{1,3}$/, 'Write it as digits, such as 44')),
        '1',
      ),
      allow_sms: z._default(z.boolean(), false),
      require_mention: z._default(z.boolean(), true),
      db_path: z._default(z.string(), '~/Library/Messages/chat.db'),
      poll_interval_ms: z._default(integerBetween(10, HOUR_MS), 3 * SECOND_MS),
      max_turns: z.optional(integerBetween(1, 1000)),
      sdk_timeout_ms: z.optional(integerBetween(1, MAX_TIMER_MS)),
    }),
    {},
  ),
});

export type ImessageConfig = z.infer<typeof imessageSchema>;
