import * as z from 'zod/mini';

export const pairingCodeSchema = z.object({
  code: z.string(),
  /** Opens the chat with the bot and sends the code. Null until Telegram has been reached. */
  link: z.nullable(z.string()),
  expires_at: z.string(),
});
export type PairingCode = z.infer<typeof pairingCodeSchema>;

export const telegramUserSchema = z.object({
  id: z.string(),
  name: z.nullable(z.string()),
  /** Null for one that the config names. */
  paired_at: z.nullable(z.string()),
});
export type TelegramUser = z.infer<typeof telegramUserSchema>;

export const responses = {
  createPairingCode: pairingCodeSchema,
  listTelegramUsers: z.object({ users: z.array(telegramUserSchema) }),
  removeTelegramUser: z.object({}),
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
