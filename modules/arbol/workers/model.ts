import { isTransientStatus } from '../../../daemon/transient.ts';
import { type Capabilities, DEFAULT_MAX_TOKENS, failure, fieldAt, type Tier } from '../core/action.ts';
import type { Env } from './platform.ts';

export interface ModelSettings {
  provider: 'anthropic' | 'openai';
  baseUrl: string;
  /** Prices are in dollars for one token. */
  tiers: Record<Tier, { model: string; inputUsd: number; outputUsd: number }>;
}

export const KEY_NAMES = { anthropic: 'ANTHROPIC_API_KEY', openai: 'OPENAI_API_KEY' };

/** Where each provider's answer keeps what. */
const PATHS = {
  anthropic: { input: 'usage.input_tokens', output: 'usage.output_tokens', stop: 'stop_reason' },
  openai: {
    input: 'usage.prompt_tokens',
    output: 'usage.completion_tokens',
    stop: 'choices.0.finish_reason',
  },
};

/** A call goes out only if its worst case fits in the budget. `purse.spentUsd` holds that until the answer comes. */
export function modelCaller(
  { provider, baseUrl, tiers }: ModelSettings,
  env: Env,
  purse: { limitUsd: number; spentUsd: number },
): Capabilities['llm'] {
  return async (prompt, { tier = 'fast', system, maxTokens = DEFAULT_MAX_TOKENS } = {}) => {
    const key = env[KEY_NAMES[provider]];
    if (!key)
      throw failure(
        'blocked',
        `The Worker has no ${KEY_NAMES[provider]} secret. Run \`pulse arbol deploy\`.`,
      );

    const { model, inputUsd, outputUsd } = tiers[tier];
    const mostInput = new TextEncoder().encode(prompt + (system ?? '')).length / 2;
    const worstUsd = mostInput * inputUsd + maxTokens * outputUsd;
    if (!(purse.spentUsd + worstUsd <= purse.limitUsd))
      throw failure(
        'blocked',
        "The budget cannot cover this call. Raise the flow's budgetUsd, or run_budget_usd under [arbol].",
      );
    purse.spentUsd += worstUsd;

    const user = { role: 'user', content: prompt.toWellFormed() };
    const isAnthropic = provider === 'anthropic';
    const response = await fetch(`${baseUrl}${isAnthropic ? '/v1/messages' : '/chat/completions'}`, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        authorization: `Bearer ${key}`,
        ...(isAnthropic && { 'anthropic-version': '2023-06-01' }),
      },
      body: JSON.stringify(
        isAnthropic
          ? { model, max_tokens: maxTokens, system, messages: [user] }
          : {
              model,
              [baseUrl.startsWith('https://api.openai.com') ? 'max_completion_tokens' : 'max_tokens']:
                maxTokens,
              messages: system ? [{ role: 'system', content: system }, user] : [user],
            },
      ),
    });
    if (!response.ok) {
      purse.spentUsd -= worstUsd;
      const kind = [401, 402, 403].includes(response.status)
        ? 'blocked'
        : isTransientStatus(response.status)
          ? 'unavailable'
          : 'error';
      throw failure(
        kind,
        `The model's API answered ${response.status}: ${(await response.text()).slice(0, 200)}`,
      );
    }

    const answer = await response.json();
    const paths = PATHS[provider];
    const usage = {
      input: Number(fieldAt(answer, paths.input) ?? mostInput),
      output: Number(fieldAt(answer, paths.output) ?? maxTokens),
    };
    purse.spentUsd += usage.input * inputUsd + usage.output * outputUsd - worstUsd;

    const stop = fieldAt(answer, paths.stop);
    if (stop === 'refusal' || stop === 'content_filter') throw failure('final', 'The model refused.');
    if (stop === 'max_tokens' || stop === 'length') throw new Error('The answer was cut short.');
    const blocks = fieldAt(answer, 'content');
    const text = Array.isArray(blocks)
      ? blocks.map((block) => block.text ?? '').join('')
      : fieldAt(answer, 'choices.0.message.content');
    return { text: String(text ?? ''), usage };
  };
}
