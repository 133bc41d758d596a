import * as z from 'zod/mini';
import { anyObject, page } from '../../daemon/http/shapes.ts';
import { jobOverviewSchema, startedRunSchema } from '../cron/responses.ts';

export const flowOverviewSchema = z.object({
  id: z.string(),
  name: z.string(),
  pipeline: z.string(),
  problem: z.nullable(z.string()),
  job: z.nullable(jobOverviewSchema),
  items: z.object({
    waiting: z.number(),
    skipped: z.number(),
    ready: z.number(),
    delivered: z.number(),
    filtered: z.number(),
    set_aside: z.number(),
  }),
  budget_usd: z.number(),
  today_usd: z.number(),
  failing_feeds: z.array(z.object({ problem: z.string(), failures: z.number(), tripped: z.boolean() })),
});
export type FlowOverview = z.infer<typeof flowOverviewSchema>;

export const arbolOverviewSchema = z.object({
  actions: z.array(
    z.object({
      name: z.string(),
      description: z.string(),
      problem: z.nullable(z.string()),
      // An action that has a problem lacks the rest.
      ...z.partial(
        z.object({
          built_in: z.boolean(),
          input: z.unknown(),
          output: z.unknown(),
          requires: z.array(z.string()),
          secrets: z.array(z.string()),
          timeout_ms: z.number(),
        }),
      ).shape,
    }),
  ),
  pipelines: z.array(
    z.object({
      name: z.string(),
      description: z.string(),
      problem: z.nullable(z.string()),
      actions: z.optional(z.array(z.string())),
    }),
  ),
  flows: z.array(flowOverviewSchema),
  problems: z.array(z.string()),
});
export type Overview = z.infer<typeof arbolOverviewSchema>;

export const itemSummarySchema = z.object({
  id: z.number(),
  title: z.string(),
  status: z.enum(['waiting', 'skipped', 'ready', 'delivered', 'filtered', 'set_aside']),
  reason: z.nullable(z.string()),
  attempts: z.number(),
  updated_at: z.string(),
});
export type ItemSummary = z.infer<typeof itemSummarySchema>;

/** How an action, a step or a pipeline ended, with the fields that are its own. */
function outcome<Shape extends z.core.$ZodShape>(own: Shape) {
  const costs = { duration_ms: z.number(), cost_usd: z.number() };
  return z.union([
    z.object({ ...own, ...costs, success: z.literal(true), output: anyObject }),
    z.object({
      ...own,
      ...costs,
      success: z.literal(false),
      error: z.string(),
      kind: z.enum(['error', 'final', 'blocked', 'transient', 'unavailable']),
      is_outage: z.optional(z.literal(true)),
    }),
  ]);
}

const step = { step: z.number(), action: z.string(), input: anyObject };

export const responses = {
  getArbol: arbolOverviewSchema,
  runAction: outcome({ action: z.string() }),
  runPipeline: outcome({ pipeline: z.string(), steps: z.array(outcome(step)) }),
  triggerFlow: startedRunSchema,
  retryFlowItems: z.object({ requeued: z.number() }),
  listFlowItems: page({ items: z.array(itemSummarySchema) }),
  listItemSteps: z.object({ steps: z.array(outcome({ ...step, iteration: z.number() })) }),
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
