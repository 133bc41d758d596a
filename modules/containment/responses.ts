import { hookDecisionSchema } from '../../daemon/lib/net/hook-decision.ts';

export const responses = {
  guardContainment: hookDecisionSchema,
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
