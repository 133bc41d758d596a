import { hostname } from 'node:os';
import * as z from 'zod/mini';
import { DAY_MS, MINUTE_MS } from '../../daemon/clock.ts';
import { described, integerBetween, serviceUrl } from '../../daemon/validate.ts';

const optionalText = z.optional(z.string().check(z.trim()));
const texts = z._default(z.array(z.string().check(z.trim())), []);

const repo = z.string().check(z.trim(), z.regex(/^[\w-]+\/(?!\.+$)[\w.-]+$/, 'Write it as "owner/name"'));

export const workerSchema = z.object({
  worker: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      name: described(
        z._default(z.string().check(z.trim(), z.maxLength(100)), () => hostname()),
        "The name in this worker's comments.",
      ),
      repos: described(
        z.array(repo).check(z.minLength(1)),
        'The repositories whose issues it takes, each as `owner/name`.',
      ),
      specialization: described(
        texts,
        'If set, it takes only issues with a label that contains one of these words, or is `worker:NAME`.',
      ),
      token: described(optionalText, 'A GitHub token that may read and write issues.'),
      github_app_id: described(
        optionalText,
        'Without a `token`, it signs in as this GitHub App. Without it, `GITHUB_APP_ID`.',
      ),
      github_app_private_key: described(
        optionalText,
        "The path of that App's key. Without it, `GITHUB_APP_PRIVATE_KEY_PATH`.",
      ),
      github_installation_id: described(
        optionalText,
        "That App's installation. Without it, `GITHUB_INSTALLATION_ID`.",
      ),
      api_url: described(z._default(serviceUrl, 'https://api.github.com'), "The address of GitHub's API."),
      schedule: described(z._default(z.string(), '*/2 * * * *'), 'When it looks for issues.'),
      max_concurrent: described(z._default(integerBetween(1, 20), 1), 'How many issues it works on at once.'),
      max_attempts: described(
        z._default(integerBetween(1, 20), 3),
        'How often an issue is tried, over all workers.',
      ),
      timeout_ms: described(
        z._default(integerBetween(1, DAY_MS), 30 * MINUTE_MS),
        'The time limit for one attempt.',
      ),
      budget_usd: described(
        z.optional(z.number().check(z.gte(0))),
        'The spending cap for one attempt. Without it, `turn_budget_usd`.',
      ),
      model: described(optionalText, 'The model. Without it, that of `[agent]`.'),
      allow: described(texts, 'Its permission rules. The `allow` rules of `[agent]` do not apply.'),
      share_user_folder: described(
        z._default(z.boolean(), false),
        'Whether it may see `USER/` and your other conversations.',
      ),
      output: described(
        z._default(z.array(z.string()).check(z.minLength(1)), ['log']),
        'The channels that hear how each attempt ended.',
      ),
    }),
    { repos: [] },
  ),
});

export type WorkerConfig = z.infer<typeof workerSchema>;
