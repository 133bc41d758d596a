import * as z from 'zod/mini';
import { MAX_TIMER_MS, MINUTE_MS } from '../../daemon/clock.ts';
import { described, integerBetween, serviceUrl } from '../../daemon/validate.ts';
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
    PreToolUse: described(hookGroups, 'Hooks that run before a tool call.'),
    PostToolUse: described(hookGroups, 'Hooks that run after a tool call.'),
    UserPromptSubmit: described(hookGroups, 'Hooks that run when a message arrives.'),
    Stop: described(hookGroups, 'Hooks that run when the agent has its answer.'),
    SessionStart: described(hookGroups, 'Hooks that run when a conversation begins.'),
    PreCompact: described(hookGroups, 'Hooks that run before a conversation is summarised.'),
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
      provider: described(
        z._default(z.enum(['anthropic', 'openai']), 'anthropic'),
        'The API that the model speaks. `openai` means any server with Chat Completions.',
      ),
      base_url: described(z.optional(serviceUrl), "The provider's address. Without it, the provider's own."),
      api_key: described(
        z.optional(z.string()),
        "The provider's key. Without it, `ANTHROPIC_API_KEY` or `OPENAI_API_KEY`.",
      ),
      model: described(z._default(z.string(), 'sonnet'), '`haiku`, `sonnet`, `opus` or a full model id.'),
      fallback_model: described(
        z.optional(z.string()),
        'The model to use when the first is unknown or stays down.',
      ),
      daily_budget_usd: described(
        z._default(dollars, 5),
        'The spending cap for a calendar day in your time zone.',
      ),
      monthly_budget_usd: described(
        z.optional(dollars),
        'A spending cap for a calendar month. Without it, there is none.',
      ),
      turn_budget_usd: described(
        z._default(dollars, 1),
        'The spending cap for one message and all the calls that answer it.',
      ),
      max_turns: described(
        z._default(integerBetween(1, 1000), 25),
        'The most model replies for one message.',
      ),
      max_output_tokens: described(
        z._default(integerBetween(256, 128_000), 16_000),
        'The most tokens in one reply, thinking included.',
      ),
      mode: described(
        z._default(z.enum(MODES), 'default'),
        'The permission mode, which decides the calls that no rule covers.',
      ),
      prices: described(
        z._default(z.record(z.string(), priceSchema), {}),
        'Dollars for a million tokens, by model: `input`, `output`, `cache_read` and `cache_write`.',
      ),

      allow: described(rules, 'Permission rules for calls that need no approval.'),
      ask: described(rules, 'Permission rules for calls that always need approval.'),
      deny: described(rules, 'Permission rules for calls that are never made.'),
      approval_timeout_ms: described(
        z._default(integerBetween(1, MAX_TIMER_MS), 5 * MINUTE_MS),
        'How long an approval waits for an answer.',
      ),
      trusted_sources: described(texts(), 'Sources whose text does not count as untrusted.'),
      allow_private_hosts: described(texts(), 'Hosts on a private network that the agent may fetch from.'),
      sandbox: described(
        sandboxSchema,
        'Whether commands run in the sandbox. `required` refuses them where there is none.',
      ),
      sandbox_domains: described(texts(), 'Hosts that sandboxed commands may reach.'),
      sandbox_writable: described(texts(), 'Further folders that sandboxed commands may write in.'),

      compact_at_tokens: described(
        z._default(integerBetween(1000, 10_000_000), 120_000),
        'The size at which the older part of a conversation is summarised.',
      ),
      max_subagent_depth: described(
        z._default(integerBetween(0, 5), 2),
        'How deeply subagents may start subagents. 0 allows none.',
      ),
      consolidate_memory: described(
        z._default(z.boolean(), true),
        "Whether a nightly job tidies the agent's memory.",
      ),
      skill_dirs: described(texts('skills', 'workspace/.claude/skills'), 'The folders that hold skills.'),
      command_dirs: described(
        texts('commands', 'workspace/.claude/commands'),
        'The folders that hold slash commands.',
      ),
      agent_dirs: described(
        texts('agents', 'workspace/.claude/agents'),
        'The folders that hold the definitions of subagents.',
      ),
      settings_files: described(
        texts(
          'workspace/.claude/settings.json',
          'workspace/.claude/settings.local.json',
          'workspace/.mcp.json',
        ),
        "Settings files in Claude Code's format that are read too.",
      ),
      hooks: hooksSchema,
      mcp_servers: described(mcpServersSchema, 'MCP servers by name, each with a `command` or a `url`.'),
    }),
    {},
  ),
  job: z._default(z.array(z.unknown()), []),
  module: z._default(z.array(z.unknown()), []),
});

export type AgentConfig = z.infer<typeof agentSchema>;
export type AgentSettings = AgentConfig['agent'];
