import { calcPrice, findProvider } from '@pydantic/genai-prices';
import { expect, it } from 'vitest';
import { priceOf } from '../../modules/agent/gateway/prices.ts';
import { between, forAll, listOf, oneOf } from '../support/property.ts';

const models = ['anthropic', 'openai'].flatMap((provider) =>
  findProvider({ providerId: provider }).models.map(({ id }) => [provider, id]),
);

it('a call costs what the price list says, whatever the model, the size and the date', () => {
  const dates = between(Date.UTC(2024, 0), Date.UTC(2028, 0));
  forAll(
    [oneOf(...models), listOf(between(0, 400_000), 4, 4), oneOf(0, 0, 3), dates],
    ([provider, model], [input, output, read, written], searches, atMs) => {
      const listed = calcPrice(
        {
          input_tokens: input + read + written,
          cache_read_tokens: read,
          cache_write_tokens: written,
          output_tokens: output,
          ...(searches && { web_searches: searches }),
        },
        model,
        { providerId: provider, timestamp: new Date(atMs) },
      )?.total_price;

      const { isKnown, costOf } = priceOf(model, { provider, prices: {} }, atMs);
      const cost = costOf({
        input_tokens: input,
        output_tokens: output,
        cache_read_input_tokens: read,
        cache_creation_input_tokens: written,
        web_searches: searches,
      });

      if (isKnown) expect(cost).toBeCloseTo(listed, 9);
      else expect(cost).toBeGreaterThanOrEqual(listed ?? 0);
    },
    { share: 5 },
  );
});
