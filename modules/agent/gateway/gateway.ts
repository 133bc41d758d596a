import type { StopReason } from '@anthropic-ai/sdk/resources/messages';
import { backoffMs, MINUTE_MS, SECOND_MS, sleep } from '../../../daemon/clock.ts';
import { PulseError } from '../../../daemon/errors.ts';
import { retryAfterMs } from '../../../daemon/lib/net/outside-request.ts';
import { RecentFailures } from '../../../daemon/lib/recent-failures.ts';
import type { HealthReport, ModuleContext } from '../../../daemon/modules/contract.ts';
import type { AgentConfig } from '../config.ts';
import type { Usage } from '../responses.ts';
import type { Allowance, Budget, Refusal } from './budget.ts';
import {
  type Block,
  type Endpoint,
  isModelAlias,
  modelId,
  noUsage,
  type Prompt,
  type ProviderFailure,
} from './model.ts';
import { findEndpoint, loadProvider } from './providers.ts';
import { promptTokens } from './tokens.ts';

const ATTEMPTS_PER_MODEL = 3;
/** Their waits add up to about half a minute. */
const PATIENT_ATTEMPTS = 7;
const FIRST_RETRY_MS = 500;
/** Someone is waiting for the answer, so a longer `Retry-After` counts as a refusal. */
const LONGEST_RETRY_MS = MINUTE_MS;

/** English runs to three or four bytes a token, so this errs high for all but random data. */
const BYTES_PER_INPUT_TOKEN = 2;
/** What one web search can add to the prompt. */
const TOKENS_PER_SEARCH = 20_000;
const BYTES_PER_OUTPUT_TOKEN = 3;
/** Thinking is billed but not streamed, so a call that broke off is also charged for its time. */
const OUTPUT_TOKENS_PER_SECOND = 100;

export interface ModelCall {
  prompt: Prompt;
  /** Default: the configured model. */
  model?: string | undefined;
  maxTokens?: number;
  /** Waits longer for a transient failure to pass. */
  isPatient?: boolean;
  allowance: Allowance;
  signal: AbortSignal;
  onText?(delta: string): void;
  /** The call is made again, so the text that was streamed for it no longer counts. */
  onRetry?(reason: string): void;
}

export type ModelResult =
  | {
      outcome: 'reply';
      content: Block[];
      stopReason: StopReason;
      refusal: string | undefined;
      usage: Usage;
      /** Set when the budget, not the config, limited the reply's length. */
      shortfall: string | undefined;
    }
  | ({ outcome: 'budget' } & Refusal)
  /** `outage` is the transient failure that it was waiting out. */
  | { outcome: 'interrupted'; outage?: string }
  | ({ outcome: 'failed' } & ProviderFailure);

/** The one way to call a model: every attempt is checked against the budget and recorded. */
export class Gateway {
  private denial: string | undefined;
  private lastError: string | undefined;
  private readonly outage: RecentFailures;
  private readonly unpricedModels = new Set<string>();
  private readonly context: ModuleContext<AgentConfig>;
  private readonly budget: Budget;

  constructor(context: ModuleContext<AgentConfig>, budget: Budget) {
    this.context = context;
    this.budget = budget;
    this.outage = new RecentFailures(context.clock);
    context.onConfigChange(() => {
      this.denial = undefined;
      this.setOutage(undefined);
      this.unpricedModels.clear();
    });
  }

  /** Throws the 503 that says what to set when there is no key. */
  requireEndpoint(): Endpoint {
    const endpoint = findEndpoint(this.context);
    if (typeof endpoint === 'string')
      throw new PulseError('model_not_configured', `No model is set up. ${endpoint}`);
    return endpoint;
  }

  spentToday(): number {
    return this.budget.spentToday();
  }

  get isConfigured(): boolean {
    return typeof findEndpoint(this.context) !== 'string';
  }

  /** The id for a name. Another provider has none of Anthropic's models, so there the aliases mean the configured one. */
  modelFor(name: string | null | undefined): string {
    const { provider, model } = this.context.config.agent;
    return modelId(!name || (provider === 'openai' && isModelAlias(name)) ? model : name);
  }

  health(): HealthReport {
    return {
      configured: this.isConfigured,
      model: modelId(this.context.config.agent.model),
      unpriced_models: [...this.unpricedModels],
      last_error: this.lastError,
      problem: this.denial ?? this.outage.problem,
    };
  }

  /** Retries what may pass, then turns to the fallback model. */
  async call(call: ModelCall): Promise<ModelResult> {
    const result = await this.callWithFallback(call);
    if (result.outcome === 'reply') this.setOutage(undefined);
    if (result.outcome === 'failed' && result.cause === 'transient') this.setOutage(result.message);
    return result;
  }

  private setOutage(message: string | undefined): void {
    this.lastError = message;
    if (message === undefined) this.outage.clear('model');
    else this.outage.note('model', message);
  }

  private async callWithFallback(call: ModelCall): Promise<ModelResult> {
    const fallback = this.context.config.agent.fallback_model;
    const first = this.modelFor(call.model);
    const result = await this.callWithRetries(first, call);

    const mayFallBack =
      result.outcome === 'failed' && (result.cause === 'transient' || result.cause === 'no_model');
    if (!mayFallBack || !fallback || this.modelFor(fallback) === first) return result;

    call.onRetry?.(`${result.message} Trying ${this.modelFor(fallback)}.`);
    return this.callWithRetries(this.modelFor(fallback), call);
  }

  private async callWithRetries(model: string, call: ModelCall): Promise<ModelResult> {
    const { clock } = this.context;
    const attempts = call.isPatient ? PATIENT_ATTEMPTS : ATTEMPTS_PER_MODEL;
    for (let attempt = 1; ; attempt++) {
      const result = await this.attempt(model, call);
      if (result.outcome !== 'failed' || result.cause !== 'transient' || attempt === attempts) return result;

      const waitMs =
        retryAfterMs(result.headers, clock.now()) ?? backoffMs(attempt, FIRST_RETRY_MS, LONGEST_RETRY_MS);
      if (waitMs > LONGEST_RETRY_MS) {
        return {
          ...result,
          message: `${result.message} It asks for a wait of ${Math.ceil(waitMs / SECOND_MS)} s.`,
        };
      }
      call.onRetry?.(result.message);
      await sleep(clock, waitMs, call.signal);
      if (call.signal.aborted) return { outcome: 'interrupted', outage: result.message };
    }
  }

  private async attempt(model: string, call: ModelCall): Promise<ModelResult> {
    const { prompt, allowance, signal } = call;
    const endpoint = this.requireEndpoint();
    const [{ priceOf }, provider] = await Promise.all([import('./prices.ts'), loadProvider(endpoint)]);
    const { clock, secrets } = this.context;
    const settings = this.context.config.agent;

    const price = priceOf(model, settings, clock.now());
    if (!price.isKnown) this.noteUnpriced(model);
    const webSearches = prompt.webSearch?.maxUses ?? 0;
    const inputTokens = promptTokens(prompt, BYTES_PER_INPUT_TOKEN) + webSearches * TOKENS_PER_SEARCH;
    const wantedTokens = call.maxTokens ?? settings.max_output_tokens;

    const reservation = await this.budget.reserve({
      model,
      price,
      inputTokens,
      webSearches,
      maxTokens: wantedTokens,
      allowance,
      signal,
    });
    if (reservation === undefined) return { outcome: 'interrupted' };
    if ('message' in reservation) return { outcome: 'budget', ...reservation };

    const { maxTokens, shortfall } = reservation;
    const startedAtMs = clock.now();
    const result = await provider({
      endpoint,
      model,
      prompt,
      maxTokens,
      signal,
      onText: (delta) => call.onText?.(delta),
    });
    const estimate = (reported: Usage | undefined, streamedBytes: number): Usage => {
      const byTime = ((clock.now() - startedAtMs) / SECOND_MS) * OUTPUT_TOKENS_PER_SECOND;
      const outputTokens = Math.min(
        maxTokens,
        Math.ceil(Math.max(streamedBytes / BYTES_PER_OUTPUT_TOKEN, byTime)),
      );
      const input = reported ?? { ...noUsage(), input_tokens: inputTokens };
      return { ...input, output_tokens: Math.max(input.output_tokens, outputTokens) };
    };

    if ('failure' in result) {
      const { partial, cause } = result.failure;
      reservation.settle(
        partial ? estimate(partial.usage, partial.streamedBytes) : noUsage(),
        partial !== undefined,
      );
      if (signal.aborted) return { outcome: 'interrupted' };

      const said = secrets.redact(result.failure.message);
      // What is tried next follows it, as a sentence of its own.
      const message = cause === 'transient' && !/[.!?]$/.test(said) ? `${said}.` : said;
      if (cause === 'denied') this.denial = message;
      return { outcome: 'failed', ...result.failure, message };
    }

    // A server that reports no usage has still done the work.
    const isReported = Object.values(result.usage).some((tokens) => tokens > 0);
    reservation.settle(
      isReported ? result.usage : estimate(undefined, JSON.stringify(result.content).length),
      !isReported,
      price.isUsers ? undefined : result.costUsd,
    );
    this.denial = undefined;
    return {
      outcome: 'reply',
      content: result.content,
      stopReason: result.stopReason,
      refusal: result.refusal,
      usage: result.usage,
      shortfall,
    };
  }

  private noteUnpriced(model: string): void {
    if (this.unpricedModels.has(model) || this.unpricedModels.size >= 20) return;

    this.unpricedModels.add(model);
    this.context.log.warn(
      '%s',
      `The price of ${model} is not known, so it is counted at the highest rates. Set input and output under [agent.prices."${model}"].`,
    );
  }
}
