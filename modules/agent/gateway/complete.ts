import { abortWithAny } from '../../../daemon/abort.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import type { AgentConfig } from '../config.ts';
import type { Usage } from '../responses.ts';
import { Allowance } from './budget.ts';
import type { Gateway } from './gateway.ts';
import { roundUsd } from './ledger.ts';
import { type Prompt, textOf } from './model.ts';

export interface CompletionRequest {
  system?: string;
  text: string;
  /** Who pays, as `/api/spend` shows it. */
  source: string;
  model?: string | undefined;
  maxTokens?: number;
  /** Default: `turn_budget_usd`. */
  budgetUsd?: number | undefined;
  signal?: AbortSignal;
}

export interface Completion {
  /** `denied` is about the key or the account, and will not pass by itself. */
  status: 'success' | 'budget' | 'interrupted' | 'refused' | 'denied' | 'error';
  text: string;
  reason: string | null;
  /** Set when the model was unreachable or overloaded, so that the same request may work later. */
  is_transient?: true;
  usage: Usage;
  cost_usd: number;
}

export async function complete(
  context: ModuleContext<AgentConfig>,
  gateway: Gateway,
  { system, text, source, model, maxTokens, budgetUsd, signal }: CompletionRequest,
): Promise<Completion> {
  gateway.requireEndpoint();
  const allowance = Allowance.forTurn(source, budgetUsd, context.config.agent);
  const prompt: Prompt = {
    system: system ? [{ type: 'text', text: system }] : [],
    messages: [{ role: 'user', content: [{ type: 'text', text: text.toWellFormed() }] }],
    tools: [],
  };
  const finish = (status: Completion['status'], reason: string | null, answer = ''): Completion => ({
    status,
    text: answer,
    reason,
    usage: allowance.usage,
    cost_usd: roundUsd(allowance.spentUsd),
  });

  const controller = new AbortController();
  const release = abortWithAny([context.signal, signal], controller);
  const result = await gateway
    .call({ prompt, model, maxTokens, allowance, signal: controller.signal })
    .finally(release);

  if (result.outcome === 'budget') return finish('budget', result.message);
  if (result.outcome === 'interrupted') return finish('interrupted', 'The call was interrupted.');
  if (result.outcome === 'failed' && result.cause === 'transient')
    return { ...finish('error', result.message), is_transient: true };
  if (result.outcome === 'failed')
    return finish(result.cause === 'denied' ? 'denied' : 'error', result.message);

  const answer = textOf(result.content);
  if (result.stopReason === 'refusal')
    return finish('refused', result.refusal ?? 'The model declined.', answer);
  if (result.stopReason === 'end_turn' || result.stopReason === 'stop_sequence')
    return answer.trim() ? finish('success', null, answer) : finish('error', 'The model gave no answer.');
  return finish(
    result.shortfall ? 'budget' : 'error',
    result.shortfall ?? 'The answer was cut short.',
    answer,
  );
}
