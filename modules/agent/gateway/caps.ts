import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { localDate } from '../../../daemon/time-zone.ts';
import type { AgentConfig } from '../config.ts';
import type { Ledger } from './ledger.ts';

const WARNING_SHARE = 0.8;

export interface Cap {
  limitUsd: number;
  spentUsd: number;
  leftUsd: number;
  /** The most that the calls now under way can cost. */
  reservedUsd: number;
  /** For a call that the cap cannot cover. */
  refusal: string;
  warning: string;
}

/** The caps on all spending together: the day's, and the month's if the user has set one. */
export class Caps {
  private readonly context: ModuleContext<AgentConfig>;
  private readonly ledger: Ledger;

  constructor(context: ModuleContext<AgentConfig>, ledger: Ledger) {
    this.context = context;
    this.ledger = ledger;
  }

  /** The cap with the least left. Where both are spent it is the month's, since midnight would not help. */
  tightest(): Cap {
    return this.all().reduce((day, month) => (month.leftUsd <= Math.max(0, day.leftUsd) ? month : day));
  }

  /** Tells the user if the cost that was just recorded took spending past 80% of a cap. */
  warnIfNear(costUsd: number): void {
    for (const { limitUsd, spentUsd, warning } of this.all()) {
      const thresholdUsd = WARNING_SHARE * limitUsd;
      if (spentUsd >= thresholdUsd && spentUsd - costUsd < thresholdUsd)
        this.context
          .use('notify')
          ?.send({ source: 'agent', title: 'Spending is near its cap', message: warning });
    }
  }

  private all(): Cap[] {
    const { clock, timezone, config } = this.context;
    const { daily_budget_usd, monthly_budget_usd } = config.agent;
    const today = localDate(clock.now(), timezone);
    const { spentUsd: todayUsd, reservedUsd } = this.ledger.totals(today);

    const cap = (
      whose: string,
      renewal: string,
      setting: string,
      limitUsd: number,
      spentUsd: number,
    ): Cap => {
      const advice = `It starts afresh ${renewal}, or raise ${setting} under [agent].`;
      return {
        limitUsd,
        spentUsd,
        leftUsd: limitUsd - spentUsd,
        reservedUsd,
        refusal: `${whose} budget of $${limitUsd} cannot cover more ($${spentUsd.toFixed(2)} is spent). ${advice}`,
        warning: `${whose} budget of $${limitUsd} is nearly used up: $${spentUsd.toFixed(2)} is spent. ${advice}`,
      };
    };

    const daily = cap("Today's", 'at midnight', 'daily_budget_usd', daily_budget_usd, todayUsd);
    if (monthly_budget_usd === undefined) return [daily];

    const monthUsd = this.ledger.spentBetween(firstOfMonth(today), today) + todayUsd;
    return [daily, cap("This month's", 'on the 1st', 'monthly_budget_usd', monthly_budget_usd, monthUsd)];
  }
}

export function firstOfMonth(day: string): string {
  return `${day.slice(0, 8)}01`;
}
