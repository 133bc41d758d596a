import * as z from 'zod/mini';
import { NO_BODY } from '../../daemon/http/shapes.ts';

export const speechReceiptSchema = z.object({
  status: z.enum(['success', 'error']),
  message: z.string(),
  id: z.optional(z.string()),
});
export type SpeechReceipt = z.infer<typeof speechReceiptSchema>;

export const voiceHealthSchema = z.object({
  initialized: z.boolean(),
  enabled: z.boolean(),
  voice_system: z.string(),
  default_voice_id: z.string(),
  stand_in_voice_id: z.nullable(z.string()),
  api_key_configured: z.boolean(),
  pronunciation_rules: z.number(),
  configured_voices: z.array(z.string()),
  desktop_notifications: z.boolean(),
  fallback_reason: z.nullable(z.string()),
  last_error: z.nullable(z.string()),
  warnings: z.array(z.string()),
  problem: z.optional(z.string()),
});
export type VoiceHealth = z.infer<typeof voiceHealthSchema>;

export const responses = {
  speak: speechReceiptSchema,
  speakAsPersonality: speechReceiptSchema,
  speakAsAssistant: speechReceiptSchema,
  preflightNotify: NO_BODY,
  getVoiceHealth: z.extend(voiceHealthSchema, { status: z.enum(['healthy', 'degraded']) }),
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
