import * as z from 'zod/mini';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { described, integerBetween, serviceUrl } from '../../daemon/validate.ts';

/**
 * Eldrin, one of the voices that ElevenLabs names in place of its default ones, which end on 31 December 2026. They are
 * library voices, which a free plan cannot use through the API.
 */
export const STOCK_VOICE_ID = '6WwXjDDEMyNmFG95zycZ';

export const voiceSchema = z.object({
  voice: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      elevenlabs_api_key: described(
        z.optional(z.string()),
        'With a key, what is spoken is sent to ElevenLabs. Without it, `ELEVENLABS_API_KEY`.',
      ),
      api_url: described(
        z._default(serviceUrl, 'https://api.elevenlabs.io'),
        "The address of ElevenLabs' API.",
      ),
      model: described(z._default(z.string(), 'eleven_flash_v2_5'), 'The ElevenLabs model.'),
      default_voice_id: described(
        z.optional(z.string()),
        'The ElevenLabs voice. Without it, your `main` voice, or else a stock one.',
      ),
      voice_id: described(z.optional(z.string()), 'Another name for `default_voice_id`.'),
      default_voice_enabled: described(
        z._default(z.boolean(), true),
        'Whether a request without `voice_enabled` is spoken.',
      ),
      daily_characters: described(
        z._default(integerBetween(0, 100_000_000), 20_000),
        'The most characters that ElevenLabs is sent in a day.',
      ),
      pronunciations_path: described(z.optional(z.string()), 'A file that says how to pronounce words.'),
      player: described(
        z.optional(z.array(z.string()).check(z.minLength(1))),
        'The program that plays audio, alone or with its options.',
      ),
    }),
    {},
  ),
});

export type VoiceContext = ModuleContext<z.infer<typeof voiceSchema>>;

export function apiKey({ config, env }: VoiceContext): string | undefined {
  return (config.voice.elevenlabs_api_key ?? env.ELEVENLABS_API_KEY)?.trim() || undefined;
}
