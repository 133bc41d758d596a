import * as z from 'zod/mini';
import { described } from '../../daemon/validate.ts';

export const hooksSchema = z.object({
  hooks: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      skill_guard: described(
        z._default(z.boolean(), true),
        'Whether Claude Code is denied the skills in `blocked_skills`.',
      ),
      agent_guard: described(
        z._default(z.boolean(), true),
        'Whether Claude Code gets advice when it starts a subagent.',
      ),
      blocked_skills: described(
        z._default(z.array(z.string().check(z.trim(), z.toLowerCase())), ['keybindings-help']),
        'The skills that the skill guard denies.',
      ),
    }),
    {},
  ),
});
export type HooksConfig = z.infer<typeof hooksSchema>;
