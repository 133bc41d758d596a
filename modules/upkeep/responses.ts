import * as z from 'zod/mini';
import { jobStatusSchema } from '../cron/responses.ts';

export const lightSchema = z.enum(['green', 'yellow', 'red', 'grey']);
export type Light = z.infer<typeof lightSchema>;

export const menubarJobSchema = z.object({
  /** In words. */
  schedule: z.string(),
  last_result: z.nullable(z.string()),
  last_run_at: z.nullable(z.string()),
  name: z.string(),
  status: jobStatusSchema,
  problem: z.nullable(z.string()),
  next_run_at: z.nullable(z.string()),
});
export type MenubarJob = z.infer<typeof menubarJobSchema>;

export const menubarSchema = z.object({
  light: lightSchema,
  label: z.string(),
  /** Why the light is not green. */
  reasons: z.array(z.string()),
  uptime_seconds: z.nullable(z.number()),
  jobs: z.array(menubarJobSchema),
  today_usd: z.nullable(z.number()),
  waiting_approvals: z.number(),
});
export type Menubar = z.infer<typeof menubarSchema>;

export const responses = {
  getMetrics: 'text/plain',
  getMenubar: menubarSchema,
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
