import * as z from 'zod/mini';
import { anyObject } from '../../daemon/http/shapes.ts';
import { hookDecisionSchema } from '../../daemon/lib/net/hook-decision.ts';

const patterns = z.array(z.object({ pattern: z.string(), reason: z.string() }));

export const responses = {
  getSecurity: z.object({
    version: z.nullable(z.string()),
    lastUpdated: z.nullable(z.string()),
    philosophy: z.unknown(),
    blocked: patterns,
    confirm: patterns,
    alerts: patterns,
    trusted: patterns,
    pathTiers: z.object({
      zeroAccess: z.array(z.string()),
      confirmAccess: z.array(z.string()),
      alertAccess: z.array(z.string()),
      readOnly: z.array(z.string()),
      noDelete: z.array(z.string()),
    }),
    events: z.array(anyObject),
    eventCounts: z.record(z.string(), z.number()),
    hooks: z.array(
      z.object({
        event: z.string(),
        matcher: z.optional(z.unknown()),
        type: z.optional(z.unknown()),
        command: z.string(),
      }),
    ),
    securityRules: z.string(),
    injectionPatterns: z.array(z.unknown()),
    promptGuardPatterns: z.array(z.unknown()),
    problem: z.nullable(z.string()),
  }),
  listGuards: z.record(
    z.string(),
    z.object({ event: z.string(), description: z.string(), behavior: z.string(), canBlock: z.boolean() }),
  ),
  changeSecurityPattern: z.object({
    ok: z.boolean(),
    action: z.enum(['add_pattern', 'remove_pattern', 'edit_pattern', 'add_path', 'remove_path', 'edit_path']),
  }),
  saveSecurityRules: z.object({ ok: z.boolean() }),
  guardSkill: hookDecisionSchema,
  guardSubagent: hookDecisionSchema,
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
