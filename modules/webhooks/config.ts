import * as z from 'zod/mini';
import { MAX_TIMER_MS } from '../../daemon/clock.ts';
import { parseConfig } from '../../daemon/config/conform.ts';
import { described, type Finding, integerBetween, someText } from '../../daemon/validate.ts';

export const webhooksSchema = z.object({
  webhooks: z.prefault(z.object({ enabled: z.optional(z.boolean()) }), {}),
  // Each is parsed by itself, so that a bad one spoils no other.
  webhook: z._default(z.array(z.unknown()), []),
});

export const webhookSchema = z
  .object({
    name: described(
      z.string().check(z.regex(/^[\w-]{1,100}$/, 'Use only letters, digits, - and _')),
      'The end of its address, `/webhooks/NAME`.',
    ),
    enabled: described(z._default(z.boolean(), true), 'Whether it takes deliveries.'),
    secret: described(
      z.string().check(z.minLength(16, 'Use 16 characters or more, such as from `openssl rand -hex 24`')),
      'The secret that a sender proves, of 16 characters or more.',
    ),
    verify: described(
      z._default(z.enum(['hmac', 'secret']), 'hmac'),
      '`hmac` checks a signature as GitHub sends it. `secret` expects the secret itself in a header.',
    ),
    job: described(z.optional(someText), 'The job that a delivery starts.'),
    prompt: described(z.optional(someText), 'What the agent is asked about a delivery, in place of a `job`.'),
    model: described(z.optional(z.string()), 'The model for `prompt`.'),
    output: described(z.optional(z.array(z.string())), 'The channels that get the answer to `prompt`.'),
    allow: described(
      z.optional(z.array(z.string())),
      'Permission rules for what the agent may do for `prompt`.',
    ),
    budget_usd: described(
      z.optional(z.number().check(z.gte(0))),
      'The spending cap for one attempt at `prompt`.',
    ),
    timeout_ms: described(
      z.optional(integerBetween(1, MAX_TIMER_MS)),
      'The limit for one attempt at `prompt`.',
    ),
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
