import * as z from 'zod/mini';
import { MAX_TIMER_MS, MINUTE_MS } from '../../daemon/clock.ts';
import { unusedKey } from '../../daemon/config/conform.ts';
import type { Environment } from '../../daemon/home.ts';
import { described, integerBetween, serviceUrl } from '../../daemon/validate.ts';

export const NO_TOKEN = 'Set TELEGRAM_BOT_TOKEN in .env to the token that BotFather gave you.';

const transcriptionSchema = z.object({
  base_url: described(z.optional(serviceUrl), 'An OpenAI-compatible server that transcribes voice notes.'),
  api_key: described(z.optional(z.string()), "That server's key."),
  model: described(z.optional(z.string()), 'The transcription model.'),
  daily_minutes: described(
    z._default(integerBetween(0, 1440), 30),
    'The most audio that is transcribed in any 24 hours.',
  ),
});

const tableSchema = z.object({
  enabled: z._default(z.boolean(), false),
  bot_token: described(z.optional(z.string()), 'The token from BotFather. Without it, `TELEGRAM_BOT_TOKEN`.'),
  allowed_users: described(
    z.optional(z.array(z.string())),
    'The ids of users who are heard, besides those who paired. Without it, `TELEGRAM_ALLOWED_USERS`.',
  ),
  principal_chat_id: described(
    z.optional(z.string()),
    'The chat that gets notifications. Without it, `TELEGRAM_PRINCIPAL_CHAT_ID`.',
  ),
  api_root: described(z._default(serviceUrl, 'https://api.telegram.org'), 'The address of the Bot API.'),
  require_mention: described(
    z._default(z.boolean(), true),
    'Whether the bot answers in a group only when it is addressed.',
  ),
  max_turns: described(
    z.optional(integerBetween(1, 1000)),
    'The most model replies for one message. Without it, that of `[agent]`.',
  ),
  sdk_timeout_ms: described(
    z.optional(integerBetween(1, MAX_TIMER_MS)),
    'A deadline for one message, waits for approval included.',
  ),
  edit_interval_ms: described(
    z._default(integerBetween(1, MINUTE_MS), 800),
    'The time between edits of a growing reply.',
  ),
  transcription: z.prefault(transcriptionSchema, {}),
  voice_summaries: unusedKey,
});

export const telegramSchema = z.object({ telegram: z.prefault(tableSchema, {}) });

const channelSchema = z.pick(tableSchema, {
  bot_token: true,
  allowed_users: true,
  principal_chat_id: true,
  api_root: true,
});

/** Chat off, and the notification channel as it is configured. */
export const channelOnlySchema = z.pipe(
  z.object({ telegram: channelSchema }),
  z.transform((config) => z.parse(telegramSchema, config)),
);

export type TelegramConfig = z.infer<typeof telegramSchema>;

export function botToken({ telegram }: TelegramConfig, env: Environment): string | undefined {
  return (telegram.bot_token ?? env.TELEGRAM_BOT_TOKEN)?.trim() || undefined;
}

/** A list in the config is final, even an empty one. */
export function configuredUsers({ telegram }: TelegramConfig, env: Environment): string[] {
  const fallback = env.TELEGRAM_ALLOWED_USERS || telegram.principal_chat_id || env.TELEGRAM_PRINCIPAL_CHAT_ID;
  return (telegram.allowed_users ?? [fallback ?? ''])
    .flatMap((written) => written.split(','))
    .map((id) => id.trim())
    .filter(Boolean);
}
