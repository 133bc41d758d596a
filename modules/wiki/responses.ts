import * as z from 'zod/mini';

export const mentionSchema = z.object({ slug: z.string(), title: z.string(), category: z.string() });
export type Mention = z.infer<typeof mentionSchema>;

/** A system page has a `group`. The fields after it are those of a knowledge note. */
export const wikiPageSchema = z.extend(mentionSchema, {
  content: z.string(),
  wordCount: z.number(),
  lastModified: z.string(),
  backlinks: z.optional(z.array(mentionSchema)),
  wikilinks: z.array(z.string()),
  group: z.optional(z.string()),
  ...z.partial(
    z.object({
      tags: z.array(z.string()),
      quality: z.nullable(z.number()),
      type: z.string(),
      author: z.nullable(z.string()),
      source: z.nullable(z.string()),
      sourceUrl: z.nullable(z.string()),
      postDate: z.nullable(z.string()),
      related: z.array(z.string()),
    }),
  ).shape,
});
export type WikiPage = z.infer<typeof wikiPageSchema>;

export const knowledgeNoteSchema = z.object({
  domain: z.string(),
  slug: z.string(),
  title: z.string(),
  type: z.string(),
  quality: z.nullable(z.number()),
  tags: z.array(z.string()),
  created: z.nullable(z.string()),
  updated: z.nullable(z.string()),
});
export type KnowledgeNote = z.infer<typeof knowledgeNoteSchema>;

export const wikiSkillSchema = z.object({
  name: z.string(),
  description: z.unknown(),
  effort: z.unknown(),
  content: z.string(),
  filePath: z.string(),
  lastModified: z.string(),
  wordCount: z.number(),
});
export type WikiSkill = z.infer<typeof wikiSkillSchema>;

export const responses = {
  getWiki: z.object({
    tree: z.array(
      z.object({
        label: z.string(),
        children: z.array(z.object({ label: z.string(), slug: z.string(), category: z.string() })),
        count: z.number(),
      }),
    ),
    recentChanges: z.array(
      z.object({
        lastModified: z.string(),
        wordCount: z.number(),
        slug: z.string(),
        title: z.string(),
        category: z.string(),
      }),
    ),
    stats: z.object({
      totalPages: z.number(),
      totalSystem: z.number(),
      totalPeople: z.number(),
      totalCompanies: z.number(),
      totalIdeas: z.number(),
      totalBlogs: z.number(),
      totalBookmarks: z.number(),
    }),
    lastIndexedAt: z.string(),
  }),
  getWikiGraph: z.object({
    nodes: z.array(
      z.object({
        id: z.string(),
        title: z.string(),
        category: z.string(),
        quality: z.nullable(z.number()),
        backlinkCount: z.number(),
      }),
    ),
    edges: z.array(z.object({ source: z.string(), target: z.string() })),
  }),
  getWikiPage: wikiPageSchema,
  listBacklinks: z.object({ backlinks: z.optional(z.array(mentionSchema)) }),
  getKnowledgePage: wikiPageSchema,
  getBookmark: z.object({
    wordCount: z.number(),
    lastModified: z.string(),
    id: z.optional(z.string()),
    title: z.string(),
    url: z.optional(z.string()),
    excerpt: z.optional(z.string()),
    note: z.optional(z.string()),
    folder: z.optional(z.string()),
    tags: z.optional(z.array(z.string())),
    created: z.optional(z.string()),
    cover: z.optional(z.string()),
    favorite: z.optional(z.boolean()),
    slug: z.string(),
    category: z.string(),
  }),
  listWikiSkills: z.object({
    skills: z.array(z.omit(wikiSkillSchema, { content: true })),
    total: z.number(),
  }),
  getWikiSkill: wikiSkillSchema,
  listWikiWorkers: z.object({
    workers: z.array(z.object({ name: z.string(), type: z.string(), lastModified: z.string() })),
    total: z.number(),
    actions: z.number(),
    pipelines: z.number(),
    flows: z.number(),
  }),
  getKnowledge: z.object({
    domains: z.array(z.object({ name: z.string(), count: z.number(), avgQuality: z.number() })),
    notes: z.array(knowledgeNoteSchema),
    totalNotes: z.number(),
    avgQuality: z.number(),
    topTags: z.array(z.object({ tag: z.string(), count: z.number() })),
    lastHarvest: z.unknown(),
  }),
  getKnowledgeNote: z.extend(knowledgeNoteSchema, { content: z.string() }),
  listWikiHooks: z.object({
    hooks: z.array(
      z.object({
        event: z.string(),
        matcher: z.string(),
        type: z.string(),
        command: z.string(),
        fileName: z.string(),
      }),
    ),
    total: z.number(),
    events: z.array(z.string()),
  }),
  getWikiHook: z.object({
    name: z.string(),
    content: z.optional(z.string()),
    filePath: z.string(),
    lastModified: z.string(),
    size: z.number(),
  }),
  getWikiWorker: z.object({
    name: z.string(),
    type: z.string(),
    wrangler: z.nullable(z.string()),
    source: z.nullable(z.string()),
    lastModified: z.string(),
  }),
  searchWiki: z.object({
    results: z.array(z.extend(mentionSchema, { excerpt: z.string(), score: z.number() })),
  }),
  saveKnowledgeNote: z.object({ ok: z.boolean(), updated: z.string() }),
  saveWikiSkill: z.object({ ok: z.boolean(), updated: z.string() }),
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
