import { DAY_MS } from '../../../daemon/clock.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import type { AgentConfig } from '../config.ts';
import type { Spend } from '../responses.ts';
import type { Budget } from './budget.ts';
import { firstOfMonth } from './caps.ts';
import { type Ledger, roundUsd } from './ledger.ts';

const FORECAST_DAYS = 7;

/** Someone with no call in this many days counts as new. */
const NEW_USER_DAYS = 60;

export function addSpendRoute(context: ModuleContext<AgentConfig>, ledger: Ledger, budget: Budget): void {
  context.api.route({
    id: 'getSpend',
    method: 'GET',
    path: '/api/spend',
    summary: 'Spend on models today and this month, against the caps',
    scopes: ['read'],
    handle(): Spend {
      const day = budget.today();
      const { spentUsd, reservedUsd } = ledger.totals(day);
      const monthUsd = ledger.spentBetween(firstOfMonth(day), day) + spentUsd;
      return {
        day,
        today_usd: roundUsd(spentUsd),
        reserved_usd: roundUsd(reservedUsd),
        daily_budget_usd: context.config.agent.daily_budget_usd,
        month_usd: roundUsd(monthUsd),
        monthly_budget_usd: context.config.agent.monthly_budget_usd ?? null,
        month_forecast_usd: roundUsd(monthUsd + daysLeftInMonth(day) * usualDayUsd(ledger, day, spentUsd)),
        cache_share: ledger.cacheShare(day),
        by_source: ledger.breakdown(day, 'source'),
        by_model: ledger.breakdown(day, 'model'),
      };
    },
  });
}

/** The average of the last week, today included. For someone who has only just begun, the week starts at their first call. */
function usualDayUsd(ledger: Ledger, today: string, todayUsd: number): number {
  const daysAgo = (days: number): string =>
    new Date(Date.parse(today) - days * DAY_MS).toISOString().slice(0, 10);
  const firstDay = ledger.firstDayFrom(daysAgo(NEW_USER_DAYS)) ?? today;
  const usedDays = 1 + Math.max(0, (Date.parse(today) - Date.parse(firstDay)) / DAY_MS);
  const days = Math.min(FORECAST_DAYS, usedDays);
  return (ledger.spentBetween(daysAgo(days - 1), today) + todayUsd) / days;
}

function daysLeftInMonth(today: string): number {
  const date = new Date(today);
  return (
    new Date(Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + 1, 0)).getUTCDate() - date.getUTCDate()
  );
}
