import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import type { AgentConfig } from '../config.ts';
import type { Spend } from '../responses.ts';
import type { Budget } from './budget.ts';
import { type Ledger, roundUsd } from './ledger.ts';

export function addSpendRoute(context: ModuleContext<AgentConfig>, ledger: Ledger, budget: Budget): void {
  context.api.route({
    id: 'getSpend',
    method: 'GET',
    path: '/api/spend',
    summary: "Today's spend on models, against the cap",
    scopes: ['read'],
    handle(): Spend {
      const day = budget.today();
      const { spentUsd, reservedUsd } = ledger.totals(day);
      return {
        day,
        today_usd: roundUsd(spentUsd),
        reserved_usd: roundUsd(reservedUsd),
        daily_budget_usd: context.config.agent.daily_budget_usd,
        by_source: ledger.breakdown(day, 'source'),
        by_model: ledger.breakdown(day, 'model'),
      };
    },
  });
}
