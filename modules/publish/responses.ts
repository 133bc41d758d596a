import * as z from 'zod/mini';
import { itemSchema } from '../user-index/responses.ts';

/** All that leaves the machine about one file. */
export const publishedEntrySchema = z.object({
  content: z.string(),
  path: z.string(),
  title: z.string(),
  kind: z.string(),
  category: z.string(),
  last_updated: z.nullable(z.string()),
  items: z.nullable(z.array(itemSchema)),
  publish: z.enum(['false', 'daemon-summary', 'daemon', 'public']),
});
export type PublishedEntry = z.infer<typeof publishedEntrySchema>;

export const editionPreviewSchema = z.object({
  /** The conflict copies and unfinished merges that a flag would have published. */
  held_back: z.array(z.object({ path: z.string(), reason: z.string() })),
  entries: z.array(publishedEntrySchema),
  /** The files that are left out because they hold a secret. */
  refused: z.array(z.object({ path: z.string(), what: z.string() })),
});
export type Preview = z.infer<typeof editionPreviewSchema>;

export const responses = {
  previewPublishing: editionPreviewSchema,
  getPublicFeed: z.object({ entries: z.array(publishedEntrySchema) }),
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
