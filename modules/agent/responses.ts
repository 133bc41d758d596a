import type { ContentBlockParam } from '@anthropic-ai/sdk/resources/messages';
import * as z from 'zod/mini';
import { page } from '../../daemon/http/shapes.ts';

export const turnStatusSchema = z.enum(['error', 'success', 'max_turns', 'budget', 'interrupted', 'refused']);
export type TurnStatus = z.infer<typeof turnStatusSchema>;

export const spendSchema = z.object({
  day: z.string(),
  today_usd: z.number(),
  reserved_usd: z.number(),
  daily_budget_usd: z.number(),
  month_usd: z.number(),
  monthly_budget_usd: z.nullable(z.number()),
  /** What the whole month will cost if its remaining days are like the last seven. */
  month_forecast_usd: z.number(),
  /** The share of today's input tokens that came from the provider's cache, from 0 to 1. */
  cache_share: z.nullable(z.number()),
  by_source: z.record(z.string(), z.number()),
  by_model: z.record(z.string(), z.number()),
});
export type Spend = z.infer<typeof spendSchema>;

export const approvalSchema = z.object({
  id: z.string(),
  /** The conversation that the user is in, also when a subagent asks. */
  conversation_id: z.string(),
  turn_id: z.number(),
  /** Who that conversation belongs to. */
  owner: z.string(),
  tool: z.string(),
  input: z.unknown(),
  reason: z.string(),
  /** What "always" would save. When empty, it allows this call alone. */
  rules: z.array(z.string()),
  expires_at: z.string(),
});
export type Approval = z.infer<typeof approvalSchema>;

export const backgroundTaskSchema = z.object({
  id: z.string(),
  conversation_id: z.string(),
  command: z.string(),
  output_file: z.string(),
  status: z.enum(['ok', 'error', 'interrupted', 'running', 'stopped']),
  report: z.nullable(z.string()),
});
export type Task = z.infer<typeof backgroundTaskSchema>;

export const treeNodeSchema = z.object({
  id: z.string(),
  title: z.nullable(z.string()),
  agent_type: z.nullable(z.string()),

  /** Of its latest turn. */
  status: z.enum([...turnStatusSchema.options, 'waiting', 'running', 'new']),

  /** With its subagents'. A turn counts once it has ended. */
  cost_usd: z.number(),
  get children() {
    return z.array(treeNodeSchema);
  },
});
export type TreeNode = z.infer<typeof treeNodeSchema>;

export const permissionReportSchema = z.object({
  mode: z.string(),
  allow: z.array(z.string()),
  ask: z.array(z.string()),
  deny: z.array(z.string()),
  saved: z.array(z.string()),
  sandbox: z.object({ setting: z.string(), missing: z.nullable(z.string()) }),
});
export type PermissionReport = z.infer<typeof permissionReportSchema>;

export const usageSchema = z.object({
  /** Not counting the tokens that were read from the cache or written to it. */
  input_tokens: z.number(),
  output_tokens: z.number(),
  cache_read_input_tokens: z.number(),
  cache_creation_input_tokens: z.number(),
  web_searches: z.optional(z.number()),
});
export type Usage = z.infer<typeof usageSchema>;

export const agentResultSchema = z.object({
  conversation_id: z.string(),
  /** Null for a slash command. */
  turn_id: z.nullable(z.number()),
  usage: usageSchema,
  cost_usd: z.number(),
  /** Set when a tool that can change something has run, so that the same request should not simply be repeated. */
  has_changed: z.optional(z.literal(true)),
  /** The answer as JSON, when a schema was given. */
  output: z.optional(z.unknown()),
  status: turnStatusSchema,
  /** All that the model wrote for the user. */
  text: z.string(),
  /** Why the turn ended early. */
  reason: z.nullable(z.string()),
  /** The number of replies that the model gave. */
  turns: z.number(),
  /** Set when the model was unreachable or overloaded, so that the same request may work later. */
  is_transient: z.optional(z.literal(true)),
});
export type AgentResult = z.infer<typeof agentResultSchema>;

export const amountSchema = z.object({ name: z.string(), usd: z.number() });
export type Amount = z.infer<typeof amountSchema>;

export const spendHistorySchema = z.object({
  by_day: z.array(amountSchema),
  by_source: z.array(amountSchema),
  by_model: z.array(amountSchema),
});
export type SpendHistory = z.infer<typeof spendHistorySchema>;

/** Newest first. A text is null when it is too large or binary, and `after` also when the file has changed since. */
export const changeListSchema = z.object({
  count: z.number(),
  changes: z.array(
    z.object({
      id: z.number(),
      at: z.string(),
      path: z.string(),
      before: z.nullable(z.string()),
      after: z.nullable(z.string()),
    }),
  ),
});
export type ChangeList = z.infer<typeof changeListSchema>;

export const conversationSummarySchema = z.object({
  busy: z.boolean(),
  created_at: z.string(),
  updated_at: z.string(),
  id: z.string(),
  owner: z.string(),
  key: z.nullable(z.string()),
  title: z.nullable(z.string()),
  model: z.nullable(z.string()),
  mode: z.nullable(z.enum(['default', 'acceptEdits', 'plan', 'dontAsk', 'bypassPermissions'])),
  parent_id: z.nullable(z.string()),
  outside_source: z.nullable(z.string()),
});
export type ConversationSummary = z.infer<typeof conversationSummarySchema>;

export const todoSchema = z.object({
  content: z.string(),
  status: z.enum(['pending', 'in_progress', 'completed']),
  activeForm: z.optional(z.string()),
});
export type Todo = z.infer<typeof todoSchema>;

/** A block of Anthropic's Messages API, in which every provider's conversation is stored. */
const contentBlockSchema = z.looseObject({ type: z.string() }) as unknown as z.ZodMiniType<ContentBlockParam>;

export const conversationDetailsSchema = z.extend(conversationSummarySchema, {
  summary: z.nullable(z.string()),
  context_tokens: z.number(),
  compact_at_tokens: z.number(),
  todos: z.array(todoSchema),
  tasks: z.array(backgroundTaskSchema),
  turns: z.array(
    z.object({
      id: z.number(),
      status: z.enum([...turnStatusSchema.options, 'waiting', 'running']),
      reason: z.nullable(z.string()),
      cost_usd: z.nullable(z.number()),
      in_context: z.boolean(),
      pinned: z.boolean(),
      started_at: z.string(),
      finished_at: z.nullable(z.string()),
    }),
  ),
  messages: z.array(
    z.object({
      turn_id: z.number(),
      role: z.enum(['user', 'assistant']),
      content: z.array(contentBlockSchema),
    }),
  ),
});
export type ConversationDetails = z.infer<typeof conversationDetailsSchema>;

export const responses = {
  getSpend: spendSchema,
  listApprovals: z.object({ approvals: z.array(approvalSchema) }),
  answerApproval: z.object({
    id: z.string(),
    decision: z.enum(['allow', 'deny', 'always']),
    saved_rules: z.array(z.string()),
  }),
  createConversation: conversationSummarySchema,
  listConversations: page({ conversations: z.array(conversationSummarySchema) }),
  getConversation: conversationDetailsSchema,
  getSubagentTree: treeNodeSchema,
  deleteConversation: z.object({ deleted: z.boolean() }),
  listModels: z.object({
    object: z.string(),
    data: z.array(
      z.object({ id: z.string(), object: z.string(), created: z.number(), owned_by: z.string() }),
    ),
  }),
  createChatCompletion: z.object({
    object: z.string(),
    choices: z.array(
      z.object({
        index: z.number(),
        message: z.object({ role: z.string(), content: z.string(), refusal: z.null() }),
        finish_reason: z.string(),
      }),
    ),
    usage: z.object({ prompt_tokens: z.number(), completion_tokens: z.number(), total_tokens: z.number() }),
    id: z.string(),
    created: z.number(),
    model: z.string(),
  }),
  getPermissions: permissionReportSchema,
  deleteSavedRule: z.object({ removed: z.boolean() }),
  askAgent: agentResultSchema,
  sendMessage: agentResultSchema,
  interruptConversation: z.object({ interrupted: z.boolean() }),
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
