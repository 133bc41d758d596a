import { calcPrice, findProvider, type PriceCalculationResult } from '@pydantic/genai-prices';
import type { AgentSettings } from '../config.ts';
import type { Usage } from '../responses.ts';
import { modelId, noUsage } from './model.ts';

type Rates = AgentSettings['prices'][string];

/** What a model of unknown price is counted at: the rates of the dearest Claude model in the price list. */
const UNKNOWN_RATES: Rates = { input: 15, output: 75 };

/** Anthropic's surcharge for writing to the five-minute cache. */
const CACHE_WRITE_FACTOR = 1.25;

const WEB_SEARCH_USD = 0.01;

/** Asking the list is slow. It matches names by pattern, so callers could make up any number. */
const listedModels = new Map<string, { flatRates: Rates | undefined }>();
const MAX_REMEMBERED_MODELS = 50;

export interface Price {
  isKnown: boolean;
  /** The user set it, so it counts even where the server reports a cost. */
  isUsers?: boolean;
  costOf(usage: Usage): number;
}

export function priceOf(model: string, settings: AgentSettings, atMs: number): Price {
  const own = Object.entries(settings.prices).find(([name]) => modelId(name) === model)?.[1];
  if (own) return { isKnown: true, isUsers: true, costOf: (usage) => costAt(own, usage) };

  // A proxy that the list does not know is taken to charge what the provider behind it does.
  const seller = settings.base_url && findProvider({ providerApiUrl: settings.base_url })?.id;
  const providerId = seller || settings.provider;
  const lookUp = (usage: Usage): PriceCalculationResult =>
    calcPrice(
      {
        input_tokens: usage.input_tokens + usage.cache_read_input_tokens + usage.cache_creation_input_tokens,
        cache_read_tokens: usage.cache_read_input_tokens,
        cache_write_tokens: usage.cache_creation_input_tokens,
        output_tokens: usage.output_tokens,
        ...(usage.web_searches && { web_searches: usage.web_searches }),
      },
      model,
      { providerId, timestamp: new Date(atMs) },
    );

  const name = `${providerId} ${model}`;
  const listed = listedModels.get(name) ?? findListed(lookUp);
  if (!listed) return { isKnown: false, costOf: (usage) => costAt(UNKNOWN_RATES, usage) };

  if (listedModels.size < MAX_REMEMBERED_MODELS) listedModels.set(name, listed);
  const { flatRates } = listed;
  return {
    isKnown: true,
    costOf: (usage) =>
      flatRates && !usage.web_searches
        ? costAt(flatRates, usage)
        : (lookUp(usage)?.total_price ?? costAt(UNKNOWN_RATES, usage)),
  };
}

/** There are no flat rates where the price depends on the time or on the size of the prompt. */
function findListed(
  lookUp: (usage: Usage) => PriceCalculationResult,
): { flatRates: Rates | undefined } | undefined {
  const sample = lookUp({ ...noUsage(), input_tokens: 1, output_tokens: 1 });
  // Only the user can declare a model free: a listed price of nothing counts as unknown.
  if (!sample?.total_price) return undefined;

  const isFlat =
    !Array.isArray(sample.model.prices) &&
    Object.values(sample.model_price).every((price) => typeof price === 'number') &&
    lookUp(noUsage())?.total_price === 0;
  if (!isFlat) return { flatRates: undefined };

  const rateOf = (kind: keyof Usage): number => lookUp({ ...noUsage(), [kind]: 1e6 })?.total_price ?? 0;
  const flatRates = {
    input: rateOf('input_tokens'),
    output: rateOf('output_tokens'),
    cache_read: rateOf('cache_read_input_tokens'),
    cache_write: rateOf('cache_creation_input_tokens'),
  };
  return { flatRates };
}

function costAt(rates: Rates, usage: Usage): number {
  const microDollars =
    usage.input_tokens * rates.input +
    usage.output_tokens * rates.output +
    usage.cache_read_input_tokens * (rates.cache_read ?? rates.input) +
    usage.cache_creation_input_tokens * (rates.cache_write ?? rates.input * CACHE_WRITE_FACTOR);
  return microDollars / 1e6 + (usage.web_searches ?? 0) * WEB_SEARCH_USD;
}
