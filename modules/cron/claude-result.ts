import * as z from 'zod/mini';
import { isTransientStatus } from '../../daemon/transient.ts';

// Reads what `claude --print --output-format json` prints.

const resultSchema = z.object({
  type: z.literal('result'),
  subtype: z.catch(z.string(), 'success'),
  is_error: z.catch(z.boolean(), false),
  result: z.catch(z.string(), ''),
  errors: z.catch(z.array(z.string()), []),
  api_error_status: z.catch(z.nullable(z.number()), null),
  total_cost_usd: z.catch(z.number().check(z.gte(0)), 0),
  modelUsage: z.catch(z.record(z.string(), z.unknown()), {}),
});

/** Older versions give no status of their own, and a connection that failed has none. */
const TRANSIENT_TEXT =
  /\b(connection (error|refused|reset|failed|lost)|unable to (connect|reach)|can.t reach|timed out|overloaded|ECONN\w+|ENOTFOUND|EAI_AGAIN|ENETUNREACH|API Error: (429|5\d\d)|(usage )?limit reached|hit your .*limit)\b/i;

export interface ClaudeResult {
  /** The answer, or the reason for a failure. */
  text: string;
  isError: boolean;
  isTransient: boolean;
  isOverBudget: boolean;
  costUsd: number;
  model: string | undefined;
}

/** A wrapper may print lines of its own around the result, and its `--verbose` makes the output a list of messages. */
export function readClaudeResult(stdout: string): ClaudeResult | undefined {
  const candidates = [...stdout.split('\n').reverse(), stdout].map((text) =>
    text.slice(Math.max(0, text.search(/\[?\s*\{/))),
  );
  for (const candidate of candidates) {
    const message = parseMessages(candidate)
      .map((value) => resultSchema.safeParse(value).data)
      .findLast(Boolean);
    if (!message) continue;

    const { subtype, result, errors, api_error_status: status } = message;
    const isError = message.is_error || subtype !== 'success';
    const text = result || (isError ? errors.join(' ') || subtype : '');
    return {
      text,
      isError,
      isTransient: isError && (status === null ? TRANSIENT_TEXT.test(text) : isTransientStatus(status)),
      isOverBudget: subtype === 'error_max_budget_usd',
      costUsd: message.total_cost_usd,
      model: Object.keys(message.modelUsage).at(-1),
    };
  }
  return undefined;
}

function parseMessages(text: string): unknown[] {
  try {
    return [JSON.parse(text)].flat();
  } catch {
    return [];
  }
}
