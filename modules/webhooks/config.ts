import * as z from 'zod/mini';
import { MAX_TIMER_MS } from '../../daemon/clock.ts';
import { parseConfig } from '../../daemon/config/conform.ts';
import { type Finding, integerBetween, someText } from '../../daemon/validate.ts';

export const webhooksSchema = z.object({
  webhooks: z.prefault(z.object({ enabled: z.optional(z.boolean()) }), {}),
  // Each is parsed by itself, so that a bad one spoils no other.
  webhook: z._default(z.array(z.unknown()), []),
});

export const webhookSchema = z
  .object({
    name: z.string().check(z.regex(/^[\w-]{1,100}$/, 'Use only letters, digits, - and _')),
    enabled: z._default(z.boolean(), true),
    secret: z
      .string()
      .check(z.minLength(16, 'Use 16 characters or more, such as from `openssl rand -hex 24`')),
    verify: z._default(z.enum(['hmac', 'secret']), 'hmac'),
    job: z.optional(someText),
    prompt: z.optional(someText),
    model: z.optional(z.string()),
    output: z.optional(z.array(z.string())),
    allow: z.optional(z.array(z.string())),
    budget_usd: z.optional(z.number().check(z.gte(0))),
    timeout_ms: z.optional(integerBetween(1, MAX_TIMER_MS)),
  })
  .check(z.refine(({ job, prompt }) => !job !== !prompt, 'Set either job or prompt, and not both'));

export type Webhook = z.infer<typeof webhookSchema>;

export function readWebhooks(tables: unknown[]): {
  webhooks: Webhook[];
  problems: Finding[];
  warnings: Finding[];
} {
  const webhooks: Webhook[] = [];
  const problems: Finding[] = [];
  const warnings: Finding[] = [];

  for (const [index, table] of tables.entries()) {
    const placed = ({ path, message }: Finding): Finding => ({ path: ['webhook', index, ...path], message });
    const parsed = parseConfig(webhookSchema, table);
    warnings.push(...parsed.warnings.map(placed));

    if (!parsed.ok) problems.push(...parsed.problems.map(placed));
    else if (webhooks.some(({ name }) => name === parsed.value.name))
      problems.push(
        placed({ path: ['name'], message: 'An earlier webhook has this name. Rename this one.' }),
      );
    else if (parsed.value.enabled) webhooks.push(parsed.value);
  }
  return { webhooks, problems, warnings };
}

export function jobNameOf({ name, job }: Webhook): string {
  return job ?? `webhook-${name}`;
}

/** A prompt runs as an agent job that no schedule starts, and so has a job's deadline, budget and history. */
export function promptJobs(webhooks: Webhook[]): ({ name: string } & Record<string, unknown>)[] {
  return webhooks
    .filter(({ prompt }) => prompt)
    .map((webhook) => {
      const { prompt, model, output, allow, budget_usd, timeout_ms } = webhook;
      const unscheduled = { name: jobNameOf(webhook), type: 'agent', schedule: '@yearly', enabled: false };
      const settings = Object.entries({ prompt, model, output, allow, budget_usd, timeout_ms });
      return { ...unscheduled, ...Object.fromEntries(settings.filter(([, value]) => value !== undefined)) };
    });
}
