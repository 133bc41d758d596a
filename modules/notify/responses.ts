import * as z from 'zod/mini';
import { page } from '../../daemon/http/shapes.ts';

export const waitingMessagesSchema = z.object({
  count: z.number(),
  messages: z.array(
    z.object({
      id: z.string(),
      title: z.nullable(z.string()),
      message: z.string(),
      created_at: z.string(),
      has_failed: z.boolean(),
    }),
  ),
});
export type WaitingMessages = z.infer<typeof waitingMessagesSchema>;

export const deliveryStatusSchema = z.enum(['failed', 'pending', 'held', 'sent']);
export type DeliveryStatus = z.infer<typeof deliveryStatusSchema>;

export const deliveryKindSchema = z.enum(['first', 'escalation', 'reminder']);
export type DeliveryKind = z.infer<typeof deliveryKindSchema>;

export const notificationSchema = z.object({
  created_at: z.string(),
  escalate_at: z.nullable(z.string()),
  escalated_at: z.nullable(z.string()),
  acknowledged_at: z.nullable(z.string()),
  snoozed_until: z.nullable(z.string()),
  deliveries: z.array(
    z.object({
      status: deliveryStatusSchema,
      reason: z.nullable(z.string()),
      kind: deliveryKindSchema,
      channel: z.string(),
      attempts: z.number(),
      /** The notification that carries it, after quiet hours. Its outcome becomes this one's. */
      digest_id: z.nullable(z.string()),
      next_attempt_at: z.nullable(z.string()),
      finished_at: z.nullable(z.string()),
    }),
  ),
  id: z.string(),
  message: z.string(),
  key: z.nullable(z.string()),
  title: z.nullable(z.string()),
  source: z.string(),
  priority: z.enum(['low', 'normal', 'urgent']),
  repeats: z.number(),
});
export type Notification = z.infer<typeof notificationSchema>;

export const responses = {
  sendNotification: z.object({ id: z.string() }),
  listNotifications: page({ notifications: z.array(notificationSchema) }),
  getNotification: notificationSchema,
  acknowledgeNotification: notificationSchema,
  snoozeNotification: notificationSchema,
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
