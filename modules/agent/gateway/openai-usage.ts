import * as z from 'zod/mini';
import type { Usage } from '../responses.ts';

/** A server's odd value in one field must not lose the others. */
const amount = z.catch(z.optional(z.number().check(z.gte(0))), undefined);
const group = <Shape extends z.core.$ZodShape>(shape: Shape) =>
  z.catch(z.optional(z.object(shape)), undefined);

const reportSchema = z.object({
  prompt_tokens: amount,
  completion_tokens: amount,
  total_tokens: amount,
  prompt_tokens_details: group({ cached_tokens: amount, cache_write_tokens: amount }),
  /** DeepSeek's name for `cached_tokens`. */
  prompt_cache_hit_tokens: amount,

  // OpenRouter's.
  cost: amount,
  is_byok: z.catch(z.optional(z.boolean()), undefined),
  cost_details: group({ upstream_inference_cost: amount }),
});

/** Reads the `usage` of a Chat Completions server. `costUsd` is what the server says that the call cost. */
export function readUsage(reported: object): { usage: Usage; costUsd: number | undefined } {
  const report = z.safeParse(reportSchema, reported).data;
  const {
    prompt_tokens: prompt = 0,
    completion_tokens: completion = 0,
    total_tokens: total = 0,
  } = report ?? {};
  const read = Math.min(
    prompt,
    report?.prompt_tokens_details?.cached_tokens || (report?.prompt_cache_hit_tokens ?? 0),
  );
  const written = Math.min(prompt - read, report?.prompt_tokens_details?.cache_write_tokens ?? 0);

  return {
    usage: {
      input_tokens: prompt - read - written,
      cache_read_input_tokens: read,
      cache_creation_input_tokens: written,
      // Some servers count reasoning only in the total, and it is billed as output.
      output_tokens: Math.max(completion, total - prompt),
    },
    costUsd: report && reportedCost(report),
  };
}

function reportedCost({ cost, is_byok, cost_details }: z.infer<typeof reportSchema>): number | undefined {
  if (cost === undefined) return undefined;
  // With the user's own key, `cost` is only OpenRouter's fee, and the model's provider bills the rest.
  if (is_byok) {
    const upstream = cost_details?.upstream_inference_cost;
    return upstream === undefined ? undefined : cost + upstream;
  }
  // A proxy may report 0 for a model that it has no price for. OpenRouter, which sends `is_byok`, means it.
  return cost > 0 || is_byok === false ? cost : undefined;
}
