import * as z from 'zod/mini';
import { PulseError } from '../../../daemon/errors.ts';
import type { PermissionReport } from '../responses.ts';
import type { RouteParts } from './access.ts';

export function addPermissionRoutes({ context, agent, approvals, sandbox }: RouteParts): void {
  context.api.route({
    id: 'getPermissions',
    method: 'GET',
    path: '/api/agent/permissions',
    summary: "The agent's mode, rules and sandbox",
    async handle(): Promise<PermissionReport> {
      const { Places } = await import('../permissions/places.ts');
      const setup = (await agent.loadEngine()).parts.setup.load(new Places(context.paths, context.env));
      const texts = (kind: 'allow' | 'ask' | 'deny'): string[] => setup[kind].map(({ text }) => text);
      return {
        mode: context.config.agent.mode,
        allow: texts('allow'),
        ask: texts('ask'),
        deny: texts('deny'),
        saved: approvals.savedRules(),
        sandbox: { setting: context.config.agent.sandbox, missing: sandbox.missing() ?? null },
      };
    },
  });
  context.api.route({
    id: 'deleteSavedRule',
    method: 'DELETE',
    path: '/api/agent/permissions/saved',
    summary: 'Remove a rule that was saved with "always"',
    query: z.object({ rule: z.string() }),
    handle({ query }) {
      if (approvals.removeRule(query.rule)) return { removed: true };
      throw new PulseError('not_found', 'No saved rule is spelt so. GET /api/agent/permissions lists them.');
    },
  });
}
