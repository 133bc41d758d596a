import { findJson } from '../../daemon/json.ts';
import { check, type Schema } from '../../daemon/validate.ts';
import type { Completion, CompletionRequest } from '../agent/index.ts';
import type { Assistant } from './assistant.ts';
import type { Identity } from './identity/identity.ts';

const MAX_TOKENS = 1024;

export interface Judgement<Value> extends Pick<Completion, 'status' | 'cost_usd' | 'is_transient'> {
  /** Missing when the call failed or the answer was malformed. `reason` then says which. */
  value?: Value;
  reason: string;
}

/** One call with a fresh context, under the identity's ceiling as well as the request's. */
export function complete(
  { context }: Assistant,
  { autonomy }: Identity,
  request: CompletionRequest,
): Promise<Completion> {
  const ceilings = [request.budgetUsd, autonomy.cost_ceiling_per_action].filter(
    (usd) => typeof usd === 'number',
  );
  return context.need('agent').complete({
    maxTokens: MAX_TOKENS,
    ...request,
    text: context.secrets.redact(request.text),
    budgetUsd: ceilings.length > 0 ? Math.min(...ceilings) : undefined,
  });
}

/** The same, for an answer that must be one JSON object of the given shape. */
export async function judge<Value>(
  assistant: Assistant,
  identity: Identity,
  schema: Schema<Value>,
  request: CompletionRequest,
): Promise<Judgement<Value>> {
  const { status, text, reason, cost_usd, is_transient } = await complete(assistant, identity, request);
  if (status !== 'success') return { status, cost_usd, is_transient, reason: reason ?? status };

  const checked = check(schema, findJson(text));
  return checked.ok
    ? { status, cost_usd, value: checked.value, reason: '' }
    : {
        status,
        cost_usd,
        reason: "The model's answer was not in the form that was asked for, so nothing changed.",
      };
}
