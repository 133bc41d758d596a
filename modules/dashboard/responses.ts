import * as z from 'zod/mini';
import { anyObject, page } from '../../daemon/http/shapes.ts';
import { changeListSchema, spendHistorySchema } from '../agent/responses.ts';
import { timelineSchema } from '../cron/responses.ts';
import { waitingMessagesSchema } from '../notify/responses.ts';
import { entrySchema } from '../user-index/responses.ts';

/** Figures for a category or a folder. */
export const shelfSchema = z.object({
  name: z.string(),
  count: z.number(),
  overdue: z.number(),
  completeness: z.number(),
});
export type Shelf = z.infer<typeof shelfSchema>;

export const tileSchema = z.pick(entrySchema, {
  path: true,
  title: true,
  category: true,
  kind: true,
  publish: true,
  completeness: true,
  staleness_days: true,
  overdue_review: true,
  item_count: true,
  problem: true,
  preview: true,
});
export type Tile = z.infer<typeof tileSchema>;

export const categorySchema = z.extend(shelfSchema, { files: z.array(tileSchema) });
export type Category = z.infer<typeof categorySchema>;

export const lifeOverviewSchema = z.extend(shelfSchema, {
  published: z.number(),
  categories: z.array(categorySchema),
  domains: z.array(shelfSchema),
  stalest: z.array(tileSchema),
});
export type LifeOverview = z.infer<typeof lifeOverviewSchema>;

/** With a folder, `file` is its README. Both are null where there is nothing. */
export const placeSchema = z.object({
  file: z.nullable(z.string()),
  folder: z.nullable(z.extend(categorySchema, { has_more: z.boolean(), folders: z.array(shelfSchema) })),
});
export type Place = z.infer<typeof placeSchema>;

export const responses = {
  getLifeOverview: lifeOverviewSchema,
  getLifeCategory: categorySchema,
  getLifePlace: placeSchema,
  listWaitingMessages: waitingMessagesSchema,
  getTimeline: timelineSchema,
  getSpendHistory: spendHistorySchema,
  listStoredEvents: page({
    events: z.array(z.object({ seq: z.number(), at: z.string(), type: z.string(), data: anyObject })),
  }),
  searchRecords: z.object({
    results: z.array(z.object({ kind: z.enum(['chat', 'message']), id: z.string(), title: z.string() })),
  }),
  listFileChanges: changeListSchema,
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
