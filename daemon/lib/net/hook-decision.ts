import * as z from 'zod/mini';

/** What Claude Code expects of a PreToolUse hook that has an opinion. */
export const hookDecisionSchema = z.object({
  hookSpecificOutput: z.object({
    hookEventName: z.literal('PreToolUse'),
    permissionDecision: z.enum(['allow', 'deny']),
    permissionDecisionReason: z.optional(z.string()),
    additionalContext: z.optional(z.string()),
  }),
});
export type HookDecision = z.infer<typeof hookDecisionSchema>;
