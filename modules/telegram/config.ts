import * as z from 'zod/mini';
import { MAX_TIMER_MS, MINUTE_MS } from '../../daemon/clock.ts';
import { unusedKey } from '../../daemon/config/conform.ts';
import type { Environment } from '../../daemon/home.ts';
import { integerBetween, serviceUrl } from '../../daemon/validate.ts';

export const NO_TOKEN = 'Set TELEGRAM_BOT_TOKEN in .env to the token that BotFather gave you.';

const transcriptionSchema = z.object({
  base_url: z.optional(serviceUrl),
  api_key: z.optional(z.string()),
  model: z.optional(z.string()),
  daily_minutes: z._default(integerBetween(0, 1440), 30),
});

export const telegramSchema = z.object({
  telegram: z.prefault(
    z.object({
      enabled: z._default(z.boolean(), false),
      bot_token: z.optional(z.string()),
      allowed_users: z.optional(z.array(z.string())),
      principal_chat_id: z.optional(z.string()),
      api_root: z._default(serviceUrl, 'https://api.telegram.org'),
      require_mention: z._default(z.boolean(), true),
      max_turns: z.optional(integerBetween(1, 1000)),
      sdk_timeout_ms: z.optional(integerBetween(1, MAX_TIMER_MS)),
      edit_interval_ms: z._default(integerBetween(1, MINUTE_MS), 800),
      transcription: z.prefault(transcriptionSchema, {}),
      voice_summaries: unusedKey,
    }),
    {},
  ),
});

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
