import * as z from 'zod/mini';
import { MAX_TIMER_MS, MINUTE_MS } from '../../daemon/clock.ts';
import { integerBetween, serviceUrl } from '../../daemon/validate.ts';
import { isRule, RULE_ADVICE } from './permissions/rules.ts';

export const MODES = ['default', 'acceptEdits', 'plan', 'dontAsk', 'bypassPermissions'] as const;
export type Mode = (typeof MODES)[number];

const dollars = z.number().check(z.gte(0));

/** Dollars for a million tokens. */
const priceSchema = z.object({
  input: dollars,
  output: dollars,
  cache_read: z.optional(dollars),
  cache_write: z.optional(dollars),
});

const texts = (...defaults: string[]) => z._default(z.array(z.string()), defaults);
const textTable = z._default(z.record(z.string(), z.string()), {});

const rules = z._default(
  z.array(
    z.string().check(z.refine(isRule, { error: ({ input }) => `"${input}" is not a rule. ${RULE_ADVICE}` })),
  ),
  [],
);

const hookSchema = z.object({
  type: z._default(z.string(), 'command'),
  command: z.optional(z.string()),
  url: z.optional(z.string()),
  headers: textTable,
  /** In seconds. */
  timeout: z._default(z.number().check(z.positive()), 60),
});
export type Hook = z.infer<typeof hookSchema>;

const hookGroups = z._default(
  z.array(z.object({ matcher: z.optional(z.string()), hooks: z.array(hookSchema) })),
  [],
);

export const hooksSchema = z.prefault(
  z.object({
    PreToolUse: hookGroups,
    PostToolUse: hookGroups,
    UserPromptSubmit: hookGroups,
    Stop: hookGroups,
    SessionStart: hookGroups,
    PreCompact: hookGroups,
  }),
  {},
);
export type HookTable = z.infer<typeof hooksSchema>;
export type HookEvent = keyof HookTable;

const mcpServerSchema = z
  .object({
    type: z.optional(z.string()),
    command: z.optional(z.string()),
    args: texts(),
    env: textTable,
    url: z.optional(z.string()),
    headers: textTable,
    timeout_ms: z._default(integerBetween(1, MAX_TIMER_MS), 2 * MINUTE_MS),
  })
  .check(z.refine(({ command, url }) => Boolean(command) !== Boolean(url), 'Give either command or url'));
export type McpServerSettings = z.infer<typeof mcpServerSchema>;

export const mcpServersSchema = z._default(z.record(z.string(), mcpServerSchema), {});

const sandboxSchema = z.pipe(
  z._default(
    z.union([z.enum(['auto', 'off', 'required']), z.boolean()], 'Use "auto", "off" or "required"'),
    'auto',
  ),
  z.transform((value) => (typeof value === 'boolean' ? (value ? 'auto' : 'off') : value)),
);

export const agentSchema = z.object({
  agent: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      provider: z._default(z.enum(['anthropic', 'openai']), 'anthropic'),
      base_url: z.optional(serviceUrl),
      api_key: z.optional(z.string()),
      model: z._default(z.string(), 'sonnet'),
      fallback_model: z.optional(z.string()),
      daily_budget_usd: z._default(dollars, 5),
      turn_budget_usd: z._default(dollars, 1),
      max_turns: z._default(integerBetween(1, 1000), 25),
      max_output_tokens: z._default(integerBetween(256, 128_000), 16_000),
      mode: z._default(z.enum(MODES), 'default'),
      prices: z._default(z.record(z.string(), priceSchema), {}),

      allow: rules,
      ask: rules,
      deny: rules,
      approval_timeout_ms: z._default(integerBetween(1, MAX_TIMER_MS), 5 * MINUTE_MS),
      trusted_sources: texts(),
      allow_private_hosts: texts(),
      sandbox: sandboxSchema,
      sandbox_domains: texts(),
      sandbox_writable: texts(),

      compact_at_tokens: z._default(integerBetween(1000, 10_000_000), 120_000),
      max_subagent_depth: z._default(integerBetween(0, 5), 2),
      consolidate_memory: z._default(z.boolean(), true),
      skill_dirs: texts('skills', 'workspace/.claude/skills'),
      command_dirs: texts('commands', 'workspace/.claude/commands'),
      agent_dirs: texts('agents', 'workspace/.claude/agents'),
      settings_files: texts(
        'workspace/.claude/settings.json',
        'workspace/.claude/settings.local.json',
        'workspace/.mcp.json',
      ),
      hooks: hooksSchema,
      mcp_servers: mcpServersSchema,
    }),
    {},
  ),
  job: z._default(z.array(z.unknown()), []),
  module: z._default(z.array(z.unknown()), []),
});

export type AgentConfig = z.infer<typeof agentSchema>;
export type AgentSettings = AgentConfig['agent'];
