import * as z from 'zod/mini';
import { page } from '../../daemon/http/shapes.ts';

export const jobStatusSchema = z.enum([
  'ok',
  'paused',
  'invalid',
  'disabled',
  'failing',
  'tripped',
  'replaced',
]);
export type JobStatus = z.infer<typeof jobStatusSchema>;

export const runStatusSchema = z.enum([
  'ok',
  'error',
  'timeout',
  'interrupted',
  'running',
  'quiet',
  'skipped',
]);
export type RunStatus = z.infer<typeof runStatusSchema>;

export const runSchema = z.object({
  id: z.number(),
  job: z.string(),
  trigger: z.enum(['schedule', 'catch-up', 'manual', 'webhook']),
  scheduled_at: z.nullable(z.string()),
  /** A `skipped` record stands for `count` slots, from `scheduled_at` to this one. */
  last_scheduled_at: z.nullable(z.string()),
  count: z.number(),
  /** Null while the run waits for its turn. */
  started_at: z.nullable(z.string()),
  finished_at: z.nullable(z.string()),
  attempts: z.number(),
  /** When it is tried again, while it waits for that. */
  retry_at: z.nullable(z.string()),
  notification_id: z.nullable(z.string()),
  status: runStatusSchema,
  reason: z.nullable(z.string()),
  exit_code: z.nullable(z.number()),
  output: z.nullable(z.string()),
  stderr: z.nullable(z.string()),
  dropped_bytes: z.number(),
  /** It failed for a reason that may pass, which does not count towards the breaker. */
  is_transient: z.boolean(),
  /** What all its attempts have spent on models, as far as its type reports that. */
  cost_usd: z.number(),
});
export type Run = z.infer<typeof runSchema>;

export const jobOverviewSchema = z.object({
  name: z.string(),
  type: z.nullable(z.string()),
  schedule: z.string(),
  /** The schedule in words, or what has replaced the job. */
  description: z.nullable(z.string()),
  timezone: z.string(),
  until: z.nullable(z.string()),
  day_match: z.nullish(z.enum(['both', 'either'])),
  budget_usd: z.nullable(z.number()),
  missed: z.nullable(z.enum(['run-once', 'skip'])),
  status: jobStatusSchema,
  problem: z.nullable(z.string()),
  failures: z.number(),
  next_run_at: z.nullable(z.string()),
  last_run: z.nullable(runSchema),
});
export type JobOverview = z.infer<typeof jobOverviewSchema>;

export const schedulePreviewSchema = z.object({
  description: z.string(),
  timezone: z.string(),
  runs: z.array(z.string()),
});
export type Preview = z.infer<typeof schedulePreviewSchema>;

export const timelineSchema = z.object({
  from: z.string(),
  slots: z.number(),
  slot_ms: z.number(),
  marks: z.array(z.object({ job: z.string(), slot: z.number(), status: z.string(), count: z.number() })),
});
export type Timeline = z.infer<typeof timelineSchema>;

/** With `wait=true` it is the finished run. Otherwise it holds only `run_id`. */
export const startedRunSchema = z.extend(z.partial(runSchema), { run_id: z.number() });
export type StartedRun = z.infer<typeof startedRunSchema>;

export const responses = {
  listJobs: page({ jobs: z.array(jobOverviewSchema) }),
  getJob: jobOverviewSchema,
  listRuns: page({ runs: z.array(runSchema) }),
  previewSchedule: schedulePreviewSchema,
  runJob: startedRunSchema,
  cancelJob: runSchema,
  pauseJob: jobOverviewSchema,
  resumeJob: jobOverviewSchema,
  resetJob: jobOverviewSchema,
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
