import { calcPrice } from '@pydantic/genai-prices';
import type { AgentSettings } from '../config.ts';
import { modelId, noUsage, type Usage } from './model.ts';

type Rates = AgentSettings['prices'][string];

/** What a model of unknown price is counted at: the rates of the dearest Claude model in the price list. */
const UNKNOWN_RATES: Rates = { input: 15, output: 75 };

/** Anthropic's surcharge for writing to the five-minute cache. */
const CACHE_WRITE_FACTOR = 1.25;

const WEB_SEARCH_USD = 0.01;

/** Looking a model up is slow. The list matches names by pattern, so callers could make up any number. */
const listedModels = new Set<string>();
const MAX_REMEMBERED_MODELS = 50;

export interface Price {
  isKnown: boolean;
  costOf(usage: Usage): number;
}

export function priceOf(model: string, settings: AgentSettings, atMs: number): Price {
  const own = Object.entries(settings.prices).find(([name]) => modelId(name) === model)?.[1];
  if (own) return { isKnown: true, costOf: (usage) => costAt(own, usage) };

  const listedCost = (usage: Usage): number | undefined =>
    calcPrice(
      {
        input_tokens: usage.input_tokens + usage.cache_read_input_tokens + usage.cache_creation_input_tokens,
        cache_read_tokens: usage.cache_read_input_tokens,
        cache_write_tokens: usage.cache_creation_input_tokens,
        output_tokens: usage.output_tokens,
        ...(usage.web_searches && { web_searches: usage.web_searches }),
      },
      model,
      { providerId: settings.provider, timestamp: new Date(atMs) },
    )?.total_price;

  // Only the user can declare a model free: a listed price of nothing counts as unknown.
  const name = `${settings.provider} ${model}`;
  const isKnown =
    listedModels.has(name) || Boolean(listedCost({ ...noUsage(), input_tokens: 1, output_tokens: 1 }));
  if (isKnown && listedModels.size < MAX_REMEMBERED_MODELS) listedModels.add(name);
  return {
    isKnown,
    costOf: (usage) => (isKnown ? listedCost(usage) : undefined) ?? costAt(UNKNOWN_RATES, usage),
  };
}

function costAt(rates: Rates, usage: Usage): number {
  const microDollars =
    usage.input_tokens * rates.input +
    usage.output_tokens * rates.output +
    usage.cache_read_input_tokens * (rates.cache_read ?? rates.input) +
    usage.cache_creation_input_tokens * (rates.cache_write ?? rates.input * CACHE_WRITE_FACTOR);
  return microDollars / 1e6 + (usage.web_searches ?? 0) * WEB_SEARCH_USD;
}
