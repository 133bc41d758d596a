import * as z from 'zod/mini';
import { page } from '../../daemon/http/shapes.ts';
import { PUBLISH_LEVELS } from './parse/fields.ts';

export const itemSchema = z.object({
  name: z.string(),
  creator: z.optional(z.string()),
  rating: z.optional(z.number()),
  notes: z.optional(z.string()),
  private: z.optional(z.literal(true)),
});

/** A file as the API shows it: the original's shape, with `generated`, `problem` and `warnings` added. */
export const entrySchema = z.object({
  path: z.string(),
  absolute_path: z.string(),
  publish: z.enum(PUBLISH_LEVELS),
  last_updated: z.string(),
  last_updated_source: z.enum(['frontmatter', 'mtime']),
  staleness_days: z.number(),
  overdue_review: z.boolean(),
  item_count: z.nullable(z.number()),
  size_bytes: z.number(),
  title: z.string(),
  kind: z.string(),
  /** Why the file could not be understood. Such a file is never published. */
  problem: z.nullable(z.string()),
  category: z.string(),
  interview_phase: z.nullable(z.number()),
  items: z.nullable(z.array(itemSchema)),
  generated: z.boolean(),
  frontmatter_raw: z.record(z.string(), z.string()),
  warnings: z.array(z.string()),
  review_cadence_days: z.number(),
  completeness: z.number(),
  has_tbd: z.boolean(),
  word_count: z.number(),
  inferred: z.boolean(),
  preview: z.string(),
});
export type Entry = z.infer<typeof entrySchema>;

export const feedEntrySchema = z.extend(
  z.omit(entrySchema, { absolute_path: true, problem: true, warnings: true }),
  { last_updated: z.nullable(z.string()) },
);
export type FeedEntry = z.infer<typeof feedEntrySchema>;

export const openedFileSchema = z.extend(entrySchema, {
  /** Null for a file that cannot be read as text; `problem` says why. */
  content: z.nullable(z.string()),

  /** Quoted, as `If-Match` takes it. */
  etag: z.nullable(z.string()),
});
export type OpenedFile = z.infer<typeof openedFileSchema>;

export const publishedFileSchema = z.extend(feedEntrySchema, {
  /** Its Markdown without what is private. Null for a summarised file. */
  text: z.nullable(z.string()),
});
export type PublishedFile = z.infer<typeof publishedFileSchema>;

export const searchResultSchema = z.object({
  path: z.string(),
  title: z.string(),
  excerpt: z.string(),
  score: z.number(),
});
export type SearchResult = z.infer<typeof searchResultSchema>;

export const indexStatsSchema = z.object({
  total_files: z.number(),
  total_size_bytes: z.number(),
  avg_completeness: z.number(),
  by_kind: z.record(z.string(), z.number()),
  by_publish: z.record(z.string(), z.number()),
  frontmatter_coverage: z.number(),
});
export type IndexStats = z.infer<typeof indexStatsSchema>;

export const interviewGapSchema = z.object({
  path: z.string(),
  reason: z.string(),
  interview_phase: z.nullable(z.number()),
});
export type InterviewGap = z.infer<typeof interviewGapSchema>;

export const wholeIndexSchema = z.object({
  version: z.string(),
  generated_at: z.string(),
  user_dir: z.string(),
  files: z.array(entrySchema),
  by_category: z.record(z.string(), z.array(entrySchema)),
  domains: z.array(
    z.object({
      name: z.string(),
      readme_path: z.nullable(z.string()),
      file_count: z.number(),
      total_size_bytes: z.number(),
      avg_completeness: z.number(),
      files: z.array(entrySchema),
      any_overdue: z.boolean(),
    }),
  ),
  publish_feed: z.array(feedEntrySchema),
  stale_queue: z.array(entrySchema),
  interview_gaps: z.array(interviewGapSchema),
  stats: indexStatsSchema,
});
export type WholeIndex = z.infer<typeof wholeIndexSchema>;

export const responses = {
  getUserIndex: z.union([
    wholeIndexSchema,
    indexStatsSchema,
    z.array(entrySchema),
    z.array(feedEntrySchema),
    z.array(interviewGapSchema),
  ]),
  listUserFiles: page({ files: z.array(entrySchema) }),
  getUserFile: openedFileSchema,
  saveUserFile: openedFileSchema,
  previewPublishedFile: z.object({ entry: z.nullable(publishedFileSchema) }),
  searchUserFiles: page({ results: z.array(searchResultSchema) }),
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
