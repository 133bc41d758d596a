import * as z from 'zod/mini';
import { page } from '../../daemon/http/shapes.ts';
import { jobOverviewSchema, runSchema } from '../cron/responses.ts';

export const beatSchema = z.object({
  at: z.string(),
  status: z.enum(['paused', 'unchanged', 'done', 'withheld', 'failed']),
  action: z.nullable(z.enum(['notify', 'silent', 'remind', 'create_task'])),
  message: z.nullable(z.string()),
  reason: z.nullable(z.string()),
  task_id: z.nullable(z.string()),
  model_called: z.boolean(),
  cost_usd: z.number(),
  /** Set when it failed because the model was unreachable or overloaded. */
  is_transient: z.optional(z.literal(true)),
  /** Sources that could not be read. */
  problems: z.array(z.string()),
});
export type Beat = z.infer<typeof beatSchema>;

export const traitsSchema = z.object({
  enthusiasm: z.number(),
  energy: z.number(),
  expressiveness: z.number(),
  resilience: z.number(),
  composure: z.number(),
  optimism: z.number(),
  warmth: z.number(),
  formality: z.number(),
  directness: z.number(),
  precision: z.number(),
  curiosity: z.number(),
  playfulness: z.number(),
});

export const diaryEntrySchema = z.object({
  date: z.string(),
  /** When Pulse wrote it. */
  timestamp: z.optional(z.string()),
  interaction_count: z.number(),
  topics: z.array(z.string()),
  mood: z.string(),
  avg_rating: z.nullable(z.number()),
  notable_moments: z.array(z.string()),
  learning: z.nullable(z.string()),
});
export type DiaryEntry = z.infer<typeof diaryEntrySchema>;

export const opinionSchema = z.object({
  topic: z.string(),
  belief: z.string(),
  confidence: z.number(),
  source: z.string(),
  evidence_count: z.number(),
  contradictions: z.number(),
  first_observed: z.nullable(z.string()),
  last_confirmed: z.nullable(z.string()),
  last_decayed: z.nullable(z.string()),
});
export type Opinion = z.infer<typeof opinionSchema>;

export const changeSchema = z.object({
  type: z.string(),
  details: z.string(),
  /** The trait, or the opinion's topic. */
  subject: z.optional(z.string()),
  before: z.optional(z.unknown()),
  after: z.optional(z.unknown()),
  /** The id of the event that this one undoes. */
  reverts: z.optional(z.string()),
});
export type Change = z.infer<typeof changeSchema>;

/** A line of the growth log, which may hold more fields. */
export const growthEventSchema = z.looseObject({
  ...changeSchema.shape,
  /** Null for a line that Pulse did not write. */
  id: z.nullable(z.string()),
  timestamp: z.string(),
});
export type GrowthEvent = z.infer<typeof growthEventSchema>;

export const taskScheduleSchema = z.union([
  z.object({ type: z.literal('once'), at: z.string() }),
  z.object({ type: z.literal('recurring'), cron: z.string(), until: z.optional(z.string()) }),
]);

export const taskSchema = z.object({
  id: z.string(),
  status: z.enum(['active', 'completed', 'cancelled']),
  created_at: z.string(),
  last_fired: z.nullable(z.string()),
  fire_count: z.number(),
  description: z.string(),
  schedule: taskScheduleSchema,
  action: z.object({
    type: z.enum(['notify', 'prompt', 'script']),
    message: z.optional(z.string()),
    prompt: z.optional(z.string()),
    command: z.optional(z.string()),
    model: z.optional(z.string()),
    channel: z.optional(z.string()),
    priority: z.optional(z.enum(['low', 'normal', 'urgent'])),
  }),
  assistant: z.optional(z.string()),
  created_by: z.string(),
  /** Where the outside text came from that may have shaped it. */
  outside: z.optional(z.string()),
  /** The rules that a prompt runs with. */
  allow: z.optional(z.array(z.string())),
  /** Set for a script that the agent scheduled, which runs as the agent's commands do. */
  agent_command: z.optional(z.object({ approvedEdits: z.array(z.string()), wasSandboxed: z.boolean() })),
});

export const listedTaskSchema = z.object({
  name: z.string(),
  schedule: z.string(),
  status: z.string(),
  source: z.enum(['pulse', 'da']),
  schedule_description: z.nullable(z.string()),
  next_run_at: z.nullable(z.string()),
  details: z.union([taskSchema, jobOverviewSchema]),
});
export type ListedTask = z.infer<typeof listedTaskSchema>;

export const taskListSchema = z.object({
  tasks: z.array(listedTaskSchema),
  count: z.number(),
  by_source: z.record(z.string(), z.number()),
  timezone: z.string(),
  problems: z.array(z.string()),
});
export type TaskList = z.infer<typeof taskListSchema>;

export const createdTaskSchema = z.extend(taskSchema, {
  /** The time as Pulse took it, in words. */
  understood: z.string(),
  next_run_at: z.string(),
  channels: z.array(z.string()),
  warnings: z.array(z.string()),
});
export type CreatedTask = z.infer<typeof createdTaskSchema>;

export const responses = {
  getAssistantHealth: z.object({
    status: z.string(),
    primary_da: z.string(),
    identity_loaded: z.boolean(),
    scheduled_tasks: z.number(),
    last_heartbeat: z.nullable(z.string()),
    diary_entries_today: z.number(),
    opinions_count: z.number(),
    heartbeat: z.string(),
    last_heartbeat_result: z.nullable(beatSchema),
    problems: z.array(z.string()),
  }),
  getIdentity: z.object({
    slug: z.string(),
    has_avatar: z.boolean(),
    principal: z.string(),
    uptime_ms: z.number(),
    name: z.string(),
    role: z.string(),
    full_name: z.string(),
    display_name: z.string(),
    color: z.string(),
    origin_story: z.string(),
  }),
  getPersonality: z.object({
    base_description: z.string(),
    traits: traitsSchema,
    anchors: z.array(z.object({ name: z.string(), description: z.string() })),
    preferences: z.record(z.string(), z.array(z.string())),
    companion: z.nullable(z.object({ name: z.string(), personality: z.string(), species: z.string() })),
    relationship: z.object({ principal: z.string(), dynamic: z.string(), interaction_style: z.string() }),
    autonomy: z.object({
      can_initiate: z.array(z.string()),
      must_ask: z.array(z.string()),
      cost_ceiling_per_action: z.nullable(z.number()),
    }),
    writing: z.object({
      style: z.string(),
      avoid: z.array(z.string()),
      prefer: z.array(z.string()),
      modes: z.object({ conversational: z.string(), operational: z.string() }),
    }),
    voice: z.nullable(z.object({ provider: z.string() })),
  }),
  listAssistants: z.object({
    primary: z.string(),
    assistants: z.array(z.object({ slug: z.string(), name: z.string(), role: z.string() })),
  }),
  getAvatar: 'image/*',
  listDiaryEntries: page({ entries: z.array(diaryEntrySchema) }),
  listOpinions: z.object({
    raw: z.string(),
    opinions: z.array(opinionSchema),
    problem: z.nullable(z.string()),
  }),
  listGrowthEvents: page({ events: z.array(growthEventSchema) }),
  setTraits: z.object({ traits: traitsSchema }),
  revertGrowth: z.object({ changes: z.array(changeSchema) }),
  runHeartbeat: beatSchema,
  getBrief: z.object({ text: z.string() }),
  listTasks: taskListSchema,
  createTask: createdTaskSchema,
  createReminder: createdTaskSchema,
  getTask: z.extend(taskSchema, {
    schedule_description: z.nullable(z.string()),
    timezone: z.string(),
    runs: z.array(runSchema),
  }),
  cancelTask: taskSchema,
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
