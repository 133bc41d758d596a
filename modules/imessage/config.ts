import * as z from 'zod/mini';
import { HOUR_MS, MAX_TIMER_MS, SECOND_MS } from '../../daemon/clock.ts';
import { described, integerBetween } from '../../daemon/validate.ts';

export const imessageSchema = z.object({
  imessage: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      allowed_handles: described(
        z._default(z.array(z.string()), []),
        'The addresses and phone numbers that are heard.',
      ),
      country_code: described(
        z._default(z.string().check(z.regex(/^\+?\d{1,3}$/, 'Write it as digits, such as 44')), '1'),
        'The country code of numbers that are written without one.',
      ),
      allow_sms: described(
        z._default(z.boolean(), false),
        'Whether SMS and RCS are heard too. Their sender can be forged.',
      ),
      require_mention: described(
        z._default(z.boolean(), true),
        'Whether it answers in a group only when it is addressed.',
      ),
      db_path: described(
        z._default(z.string(), '~/Library/Messages/chat.db'),
        'The database of Messages, which is opened read-only.',
      ),
      poll_interval_ms: described(
        z._default(integerBetween(10, HOUR_MS), 3 * SECOND_MS),
        'The time between looks for new messages.',
      ),
      max_turns: described(
        z.optional(integerBetween(1, 1000)),
        'The most model replies for one message. Without it, that of `[agent]`.',
      ),
      sdk_timeout_ms: described(
        z.optional(integerBetween(1, MAX_TIMER_MS)),
        'A deadline for one message, waits for approval included.',
      ),
    }),
    {},
  ),
});

export type ImessageConfig = z.infer<typeof imessageSchema>;
