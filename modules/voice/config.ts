import * as z from 'zod/mini';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { integerBetween, serviceUrl } from '../../daemon/validate.ts';

/**
 * Eldrin, one of the voices that ElevenLabs names in place of its default ones, which end on 31 December 2026. They are
 * library voices, which a free plan cannot use through the API.
 */
export const STOCK_VOICE_ID = '6WwXjDDEMyNmFG95zycZ';

export const voiceSchema = z.object({
  voice: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      elevenlabs_api_key: z.optional(z.string()),
      api_url: z._default(serviceUrl, 'https://api.elevenlabs.io'),
      model: z._default(z.string(), 'eleven_flash_v2_5'),
      default_voice_id: z.optional(z.string()),
      voice_id: z.optional(z.string()),
      default_voice_enabled: z._default(z.boolean(), true),
      daily_characters: z._default(integerBetween(0, 100_000_000), 20_000),
      pronunciations_path: z.optional(z.string()),
      player: z.optional(z.array(z.string()).check(z.minLength(1))),
    }),
    {},
  ),
});

export type VoiceContext = ModuleContext<z.infer<typeof voiceSchema>>;

export function apiKey({ config, env }: VoiceContext): string | undefined {
  return (config.voice.elevenlabs_api_key ?? env.ELEVENLABS_API_KEY)?.trim() || undefined;
}
