import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import type { AgentConfig } from '../config.ts';
import { KEY_VARIABLES } from './failures.ts';
import { type Endpoint, isModelAlias, type Provider } from './model.ts';

/** Where the model is, or what the user must set first. */
export function findEndpoint({
  config,
  env,
  paths,
}: Pick<ModuleContext<AgentConfig>, 'config' | 'env' | 'paths'>): Endpoint | string {
  const { provider, api_key, base_url, model } = config.agent;
  const variable = KEY_VARIABLES[provider];
  const apiKey = (api_key ?? env[variable])?.trim();
  const noKey = `Set ${variable} in ${paths.envFile}, or api_key under [agent] in PULSE.toml.`;

  if (provider === 'anthropic') {
    const baseUrl = base_url ?? (env.ANTHROPIC_BASE_URL || 'https://api.anthropic.com');
    return apiKey ? { provider, apiKey, baseUrl } : noKey;
  }

  if (isModelAlias(model)) return "Set model under [agent] in PULSE.toml to one of this provider's models.";
  // A server of the user's own, such as Ollama, needs no key.
  if (!apiKey && !base_url) return noKey;
  return { provider, apiKey: apiKey || 'none', baseUrl: base_url ?? 'https://api.openai.com/v1' };
}

export async function loadProvider({ provider }: Endpoint): Promise<Provider> {
  return provider === 'openai'
    ? (await import('./openai.ts')).callOpenAi
    : (await import('./anthropic.ts')).callAnthropic;
}
