import * as z from 'zod/mini';
import { anyObject, NO_BODY } from './shapes.ts';

export const moduleHealthSchema = z.looseObject({
  problem: z.optional(z.string()),
  status: z.enum(['ok', 'degraded', 'starting', 'restarting', 'invalid', 'disabled', 'stopped']),
  restarts: z.number(),
});
export type ModuleHealth = z.infer<typeof moduleHealthSchema>;

/** The original's shape, which is why `startedAt` is not in snake case. */
export const healthSchema = z.object({
  status: z.enum(['ok', 'degraded']),
  service: z.literal('pulse'),
  version: z.string(),
  pid: z.number(),
  port: z.number(),
  startedAt: z.string(),
  /** In seconds. */
  uptime: z.number(),
  reasons: z.array(z.string()),
  subsystems: z.record(z.string(), moduleHealthSchema),
});
export type Health = z.infer<typeof healthSchema>;

export const tokenInfoSchema = z.object({
  name: z.string(),
  scopes: z.array(z.enum(['read', 'notify', 'agent'])),
  created_at: z.string(),
});
export type TokenInfo = z.infer<typeof tokenInfoSchema>;

export const responses = {
  getHealth: healthSchema,
  getHealthOrPage: healthSchema,
  getPulseHealth: healthSchema,
  getOpenApi: anyObject,
  requestRestart: z.object({ requested: z.boolean() }),
  streamEvents: 'text/event-stream',
  openWebSocket: NO_BODY,
  listTokens: z.object({ tokens: z.array(tokenInfoSchema) }),
  createToken: z.extend(tokenInfoSchema, { token: z.string() }),
  revokeToken: z.object({ revoked: z.boolean() }),
  createSignInLink: z.object({ path: z.string() }),
  endSessions: z.object({ ended: z.number() }),
  signIn: NO_BODY,
} as const;

type OwnResponses = typeof responses;

declare module './operations.ts' {
  interface Responses extends OwnResponses {}
}
