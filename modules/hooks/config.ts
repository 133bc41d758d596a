import * as z from 'zod/mini';

export const hooksSchema = z.object({
  hooks: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      skill_guard: z._default(z.boolean(), true),
      agent_guard: z._default(z.boolean(), true),
      blocked_skills: z._default(z.array(z.string().check(z.trim(), z.toLowerCase())), ['keybindings-help']),
    }),
    {},
  ),
});
export type HooksConfig = z.infer<typeof hooksSchema>;
