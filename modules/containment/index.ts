import { isTable } from '../../daemon/config/conform.ts';
import { originalRoot } from '../../daemon/home.ts';
import { hookDecision, hookRoute } from '../../daemon/lib/net/hook-route.ts';
import { defineModule } from '../../daemon/modules/contract.ts';
import { Secrets } from '../../daemon/secrets.ts';
import { containmentSchema } from './config.ts';
import type { Inventory } from './inventory.ts';

export default defineModule({
  name: 'containment',
  schema: containmentSchema,
  needs: ['agent'],

  warnings: ({ containment: { root, identity, infrastructure_ids } }, { paths }) =>
    !root && !originalRoot(paths.home) && identity.length + infrastructure_ids.length > 0
      ? ['Nothing is contained until root is set under [containment].']
      : [],

  async diagnose({ containment }, config) {
    const [{ Inventory }, { unmatchedZones }] = await Promise.all([
      import('./inventory.ts'),
      import('./unmatched-zones.ts'),
    ]);
    const inventory = Inventory.of(containment, { ...config, secrets: new Secrets() });
    const unmatched = inventory ? await unmatchedZones(inventory) : [];
    return unmatched.map(({ zone, pattern }) => ({
      level: 'warn',
      message: `The pattern ${pattern} of the zone ${zone} matches nothing in ${inventory?.root}.`,
      fix: 'Correct it under [containment.zones], or remove it.',
    }));
  },

  start(context): void {
    const counts = { total: 0, blocked: 0 };
    const judge = async (
      decide: (guard: typeof import('./guard.ts'), inventory: Inventory) => Promise<string | undefined>,
    ): Promise<string | undefined> => {
      const [guard, { Inventory }] = await Promise.all([import('./guard.ts'), import('./inventory.ts')]);
      const inventory = Inventory.of(context.config.containment, context);
      const reason = inventory && (await decide(guard, inventory));
      counts.total++;
      if (reason) counts.blocked++;
      return reason;
    };

    context.api.route(
      hookRoute(
        'guardContainment',
        '/hooks/containment-guard',
        'Deny a write that puts private text outside the zones',
        async (event) => {
          const reason = await judge(({ judgeEvent }, inventory) => judgeEvent(inventory, event));
          return reason ? hookDecision('deny', { permissionDecisionReason: reason }) : undefined;
        },
      ),
    );

    context.whenAvailable('agent', (agent) =>
      agent.registerGuard(async ({ tool, input, actions: [action] }) => {
        if ((tool !== 'Write' && tool !== 'Edit') || action?.kind !== 'edit' || !isTable(input))
          return undefined;
        const reason = await judge(({ judgeWrite }, inventory) =>
          judgeWrite(inventory, action.target.real, input),
        );
        return reason ? { decision: 'deny', reason } : undefined;
      }),
    );
    // Every use reads the config afresh, and a restart would leave the agent unguarded for a moment.
    context.onConfigChange(() => {});
    context.reportHealth(() => ({ guard: counts }));
  },
});
