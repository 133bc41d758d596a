import * as z from 'zod/mini';
import { page } from '../../daemon/http/shapes.ts';

export const responses = {
  listChatMessages: page({
    messages: z.array(
      z.object({
        id: z.number(),
        surface: z.string(),
        chat: z.string(),
        sender: z.string(),
        status: z.enum(['interrupted', 'waiting', 'running', 'failed', 'answered', 'dropped']),
        turn_id: z.nullable(z.number()),
        notification_id: z.nullable(z.string()),
        received_at: z.string(),
        finished_at: z.nullable(z.string()),
      }),
    ),
  }),
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
