import * as z from 'zod/mini';
import { page } from '../../daemon/http/shapes.ts';

export const responses = {
  deliverWebhook: z.object({ id: z.nullable(z.number()), duplicate: z.boolean() }),
  listWebhookDeliveries: page({
    deliveries: z.array(
      z.object({
        received_at: z.string(),
        id: z.number(),
        webhook: z.string(),
        /** The sender's own id for it. */
        sender_id: z.nullable(z.string()),
        status: z.enum(['waiting', 'failed', 'started']),
        /** Why it waits, or failed. */
        reason: z.nullable(z.string()),
        run_id: z.nullable(z.number()),
      }),
    ),
  }),
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
