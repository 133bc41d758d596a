import * as z from 'zod/mini';
import { messageOf, PulseError } from '../../daemon/errors.ts';
import { replaceFile } from '../../daemon/lib/files/replace-file.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import { localDate } from '../../daemon/time-zone.ts';
import { patternsPath, rulesPath } from './files.ts';
import type { PatternsReading } from './patterns.ts';

const optionalText = z.optional(z.string());

const patternChange = z.object({
  action: z.enum(['add_pattern', 'remove_pattern', 'edit_pattern', 'add_path', 'remove_path', 'edit_path']),
  section: optionalText,
  tier: optionalText,
  pattern: optionalText,
  reason: optionalText,
  path: optionalText,
  index: z.optional(z.int().check(z.gte(0))),
});
export type PatternChange = z.infer<typeof patternChange>;

const HOOKS_DETAIL = {
  'skill-guard': {
    description: 'Keeps out skills that are chosen by mistake',
    behavior: 'Denies a skill in blocked_skills',
    canBlock: true,
  },
  'agent-guard': {
    description: 'Advises on subagents',
    behavior:
      'Warns of a foreground agent, and asks for a watchdog on a background one if the script is there',
    canBlock: false,
  },
  'containment-guard': {
    description: 'Keeps private text inside the containment zones',
    behavior: 'Denies a write that puts identity, infrastructure ids or secrets outside them',
    canBlock: true,
  },
};

export function addSecurityRoutes(context: ModuleContext, read: () => Promise<PatternsReading>): void {
  const { api, paths } = context;

  api.route({
    id: 'getSecurity',
    method: 'GET',
    path: '/api/security',
    summary: 'The security patterns and rules, and what they have caught',
    scopes: ['read'],
    handle: async () => (await import('./overview.ts')).securityOverview(context, await read()),
  });
  api.route({
    id: 'listGuards',
    method: 'GET',
    path: '/api/security/hooks-detail',
    summary: 'What each guard does',
    scopes: ['read'],
    handle: () =>
      Object.fromEntries(
        Object.entries(HOOKS_DETAIL).map(([name, detail]) => [name, { ...detail, event: 'PreToolUse' }]),
      ),
  });

  api.route({
    id: 'changeSecurityPattern',
    method: 'POST',
    path: '/api/security/patterns',
    summary: 'Add, edit or remove one entry of PATTERNS.yaml',
    body: patternChange,
    async handle({ body }) {
      const [{ editPatterns }, { parsePatterns }] = await Promise.all([
        import('./edit-patterns.ts'),
        import('./patterns.ts'),
      ]);
      const path = patternsPath(paths);
      const text = readTextFile(path);
      try {
        if (text !== undefined) parsePatterns(text);
      } catch (error) {
        throw new PulseError(
          'invalid_request',
          `PATTERNS.yaml is corrupt, and was left alone. Correct it by hand: ${messageOf(error)}`,
        );
      }

      const today = localDate(context.clock.now(), context.timezone);
      await replaceFile(path, editPatterns(text ?? '', body, today), text);
      return { ok: true, action: body.action };
    },
  });
  api.route({
    id: 'saveSecurityRules',
    method: 'POST',
    path: '/api/security/rules',
    summary: 'Replace SECURITY_RULES.md',
    body: z.object({ content: z.string() }),
    async handle({ body }) {
      const path = rulesPath(paths);
      await replaceFile(path, body.content, readTextFile(path));
      return { ok: true };
    },
  });
}
