import * as z from 'zod/mini';

export const responses = {
  getCheckState: z.object({ state: z.unknown() }),
  saveCheckState: z.object({}),
  triageMail: z.object({ urgent: z.array(z.number()) }),
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
