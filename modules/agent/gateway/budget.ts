import { EventEmitter, once } from 'node:events';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { localDate } from '../../../daemon/time-zone.ts';
import type { SpendMeter } from '../../cron/index.ts';
import type { AgentConfig, AgentSettings } from '../config.ts';
import type { Usage } from '../responses.ts';
import { Caps } from './caps.ts';
import type { Ledger } from './ledger.ts';
import { noUsage } from './model.ts';
import type { Price } from './prices.ts';

/** A call that could afford fewer output tokens than this is not worth making. */
const MIN_OUTPUT_TOKENS = 256;

/** What one turn may spend, and has. */
export class Allowance {
  spentUsd = 0;
  reservedUsd = 0;
  readonly usage = noUsage();
  /** Who pays, as `/api/spend` shows it. */
  readonly source: string;
  readonly limitUsd: number;
  /** The config key that raises the limit. */
  readonly setting: string;
  private readonly parent: Allowance | undefined;

  constructor(source: string, limitUsd: number, setting: string, parent?: Allowance) {
    this.source = source;
    this.limitUsd = limitUsd;
    this.setting = setting;
    this.parent = parent;
  }

  /** The allowance whose limit counts: that of the turn which the user began. */
  get root(): Allowance {
    return this.parent?.root ?? this;
  }

  /** For a subagent: it keeps its own count, and spends from this one. */
  share(): Allowance {
    return new Allowance(this.source, this.limitUsd, this.setting, this);
  }

  charge(usage: Usage, costUsd: number): void {
    this.spentUsd += costUsd;
    this.usage.input_tokens += usage.input_tokens;
    this.usage.output_tokens += usage.output_tokens;
    this.usage.cache_read_input_tokens += usage.cache_read_input_tokens;
    this.usage.cache_creation_input_tokens += usage.cache_creation_input_tokens;
    this.parent?.charge(usage, costUsd);
  }

  /** With the caller's own budget, or else the configured one. */
  static forTurn(source: string, budgetUsd: number | undefined, settings: AgentSettings): Allowance {
    return budgetUsd === undefined
      ? new Allowance(source, settings.turn_budget_usd, 'turn_budget_usd under [agent]')
      : new Allowance(source, budgetUsd, 'budget_usd');
  }
}

export interface PlannedCall {
  model: string;
  price: Price;
  /** An estimate that errs high. */
  inputTokens: number;
  webSearches: number;
  maxTokens: number;
  allowance: Allowance;
  signal: AbortSignal;
}

export interface Reservation {
  /** Lower than was asked for when the budget covers no more. */
  maxTokens: number;
  /** Why, when `maxTokens` was lowered. */
  shortfall: string | undefined;
  /** `reportedUsd` counts in place of the price. */
  settle(usage: Usage, isEstimate: boolean, reportedUsd?: number): void;
}

export interface Refusal {
  message: string;
  /** The prompt alone would take most of the turn's budget, so a smaller one could get through. */
  isPromptTooDear: boolean;
}

/** Lets a call through only if its worst case fits under the caps of the day, the month and the turn. */
export class Budget {
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private readonly context: ModuleContext<AgentConfig>;
  private readonly ledger: Ledger;
  private readonly caps: Caps;

  constructor(context: ModuleContext<AgentConfig>, ledger: Ledger) {
    this.context = context;
    this.ledger = ledger;
    this.caps = new Caps(context, ledger);
  }

  today(): string {
    return localDate(this.context.clock.now(), this.context.timezone);
  }

  spentToday(): number {
    return this.ledger.totals(this.today()).spentUsd;
  }

  /** For calls that another program makes. Their cost is known only afterwards, so the last one can pass the cap. */
  meter(): SpendMeter {
    return {
      refusal: () => {
        const cap = this.caps.tightest();
        return cap.leftUsd <= 0 ? cap.refusal : undefined;
      },
      record: (spend) => {
        this.ledger.record({ ...spend, at: this.context.clock.now(), day: this.today() });
        this.caps.warnIfNear(spend.costUsd);
      },
    };
  }

  /** A reservation, the reason why there is none, or `undefined` if the signal aborted first. */
  async reserve(call: PlannedCall): Promise<Reservation | Refusal | undefined> {
    const { price, inputTokens, signal } = call;
    const allowance = call.allowance.root;
    const worstUsd = (outputTokens: number): number =>
      price.costOf({
        ...noUsage(),
        cache_creation_input_tokens: inputTokens,
        output_tokens: outputTokens,
        web_searches: call.webSearches,
      });
    const fullUsd = worstUsd(call.maxTokens);

    while (!signal.aborted) {
      const cap = this.caps.tightest();
      const turnLeftUsd = allowance.limitUsd - allowance.spentUsd;
      const leftUsd = Math.min(cap.leftUsd, turnLeftUsd);
      const freeUsd = Math.min(cap.leftUsd - cap.reservedUsd, turnLeftUsd - allowance.reservedUsd);
      if (fullUsd <= Math.max(0, freeUsd)) return this.hold(call, call.maxTokens, fullUsd, undefined);

      const shortfall =
        cap.leftUsd <= turnLeftUsd
          ? cap.refusal
          : `This turn's budget of $${allowance.limitUsd} cannot cover more ($${allowance.spentUsd.toFixed(2)} is spent). Raise ${allowance.setting}.`;
      const inputUsd = worstUsd(0);
      const affordable = Math.floor((call.maxTokens * (leftUsd - inputUsd)) / (fullUsd - inputUsd));
      if (!(affordable >= MIN_OUTPUT_TOKENS)) {
        return {
          message: shortfall,
          isPromptTooDear: cap.leftUsd > turnLeftUsd && inputUsd > allowance.limitUsd / 2,
        };
      }
      if (freeUsd === leftUsd) return this.hold(call, affordable, worstUsd(affordable), shortfall);

      // Calls under way hold the rest, and will most likely give much of it back.
      await once(this.changes, 'settled', { signal }).catch(() => {});
    }
    return undefined;
  }

  private hold(
    call: PlannedCall,
    maxTokens: number,
    heldUsd: number,
    shortfall: string | undefined,
  ): Reservation {
    const { model, price } = call;
    const allowance = call.allowance.root;
    const at = this.context.clock.now();
    const id = this.ledger.reserve({
      at,
      day: this.today(),
      source: allowance.source,
      model,
      costUsd: heldUsd,
    });
    allowance.reservedUsd += heldUsd;

    const settle = (usage: Usage, isEstimate: boolean, reportedUsd?: number): void => {
      const costUsd = reportedUsd ?? price.costOf(usage);
      allowance.reservedUsd = allowance.reservedUsd - heldUsd < 1e-12 ? 0 : allowance.reservedUsd - heldUsd;
      call.allowance.charge(usage, costUsd);

      this.ledger.settle(id, usage, costUsd, reportedUsd === undefined && (isEstimate || !price.isKnown));
      this.changes.emit('settled');
      this.caps.warnIfNear(costUsd);
    };
    return { maxTokens, shortfall, settle };
  }
}
