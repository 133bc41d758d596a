import * as z from 'zod/mini';

export const pollReportSchema = z.object({
  taken: z.array(z.object({ repo: z.string(), number: z.number(), title: z.string() })),
  problems: z.array(z.string()),
});
export type PollReport = z.infer<typeof pollReportSchema>;

export const responses = {
  pollIssues: pollReportSchema,
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
