import type { Config } from '../../daemon/config/load.ts';
import { isEnabled } from '../../daemon/config/sections.ts';
import { moduleSettings } from '../../daemon/lib/command/module-settings.ts';
import { type AgentSettings, agentSchema } from './config.ts';
import { agentEntry } from './entry.ts';
import { isModelAlias, modelId, noUsage } from './gateway/model.ts';
import { priceOf } from './gateway/prices.ts';

// The [agent] section, for commands that have no daemon to ask.

export function agentSettings(config: Config): AgentSettings {
  return moduleSettings(config, 'agent', agentSchema).agent;
}

/** Both are 0 while the agent is switched off. */
export function spendingCaps(config: Config): { dailyUsd: number; turnUsd: number } {
  if (!isEnabled(agentEntry, config)) return { dailyUsd: 0, turnUsd: 0 };

  const { daily_budget_usd, turn_budget_usd } = agentSettings(config);
  return { dailyUsd: daily_budget_usd, turnUsd: turn_budget_usd };
}

/** The model that a name means, with today's prices in dollars for one token. */
export function pricedModel(
  agent: AgentSettings,
  name: string,
): { model: string; inputUsd: number; outputUsd: number } {
  const model = modelId(agent.provider === 'openai' && isModelAlias(name) ? agent.model : name);
  const { costOf } = priceOf(model, agent, Date.now());
  const each = (tokens: string): number => costOf({ ...noUsage(), [tokens]: 1000 }) / 1000;
  return { model, inputUsd: each('input_tokens'), outputUsd: each('output_tokens') };
}
