import * as z from 'zod/mini';
import { tierBlockSchema } from './block.ts';

/** By dimension. */
export const reasonsSchema = z.record(z.string(), z.object({ evidence: z.string(), to_raise: z.string() }));
export type Reasons = z.infer<typeof reasonsSchema>;

export const responses = {
  computeTier: tierBlockSchema,
  verifyTier: z.object({ valid: z.boolean(), problems: z.array(z.string()) }),
  getTier: z.object({ tier: tierBlockSchema, reasons: reasonsSchema }),
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
