import * as z from 'zod/mini';
import { anyObject, errorSchema } from '../../daemon/http/shapes.ts';

export const responses = {
  callMcp: z.union([anyObject, z.array(anyObject)]),
  openMcpStream: errorSchema,
  endMcpSession: errorSchema,
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
