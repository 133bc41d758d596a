import * as z from 'zod/mini';
import { anyObject } from '../../daemon/http/shapes.ts';

export const sectionSchema = z.object({ heading: z.string(), body: z.string() });
export type Section = z.infer<typeof sectionSchema>;

export const lifeStateSchema = z.object({
  goals_path: z.nullable(z.string()),
  goals: z.array(z.object({ id: z.string(), text: z.string() })),
  dimensions: z.array(
    z.object({
      name: z.string(),
      current: z.optional(z.object({ path: z.string(), text: z.string() })),
      ideal: z.optional(z.object({ path: z.string(), text: z.string() })),
    }),
  ),
});
export type LifeState = z.infer<typeof lifeStateSchema>;

export const freshnessSchema = z.object({
  dataDate: z.nullable(z.string()),
  label: z.string(),
  daysOld: z.nullable(z.number()),
  tier: z.string(),
  perFile: z.array(
    z.object({ name: z.string(), date: z.string(), source: z.enum(['frontmatter', 'mtime']) }),
  ),
});
export type Freshness = z.infer<typeof freshnessSchema>;

export const moneyLineSchema = z.object({ label: z.string(), annual: z.number() });
export type MoneyLine = z.infer<typeof moneyLineSchema>;

export const lifeHomeSchema = z.object({
  oneSentence: z.string(),
  current: z.record(z.string(), z.string()),
  topGoals: z.array(z.object({ id: z.string(), text: z.string() })),
  nextActions: z.array(z.string()),
  spark: z.nullable(z.string()),
  sparkCount: z.number(),
  timelineBlockCount: z.number(),
  topIntent: z.nullable(z.string()),
});
export type LifeHome = z.infer<typeof lifeHomeSchema>;

// A loose object also has fields that the original's dashboard expects, such as the sections of each file by its name.
export const responses = {
  listWorkSessions: z.object({
    algorithms: z.array(anyObject),
    active: z.boolean(),
    pulseStrip: z.optional(z.array(z.unknown())),
  }),
  listSubagentEvents: z.array(anyObject),
  listRecentEvents: z.object({ events: z.array(anyObject) }),
  listVoiceEvents: z.array(anyObject),
  listToolFailures: z.array(anyObject),
  getLifeCard: lifeHomeSchema,
  getNovelty: anyObject,
  getLadder: z.nullable(
    z.record(
      z.string(),
      z.array(z.object({ id: z.string(), title: z.string(), status: z.string(), created: z.string() })),
    ),
  ),
  getLifeHome: lifeHomeSchema,
  getLifeHealth: z.looseObject({
    labReports: z.array(z.string()),
    freshness: freshnessSchema,
    files: z.array(z.object({ name: z.string(), sections: z.array(z.string()) })),
  }),
  getLifeFinances: z.looseObject({
    overview: z.array(sectionSchema),
    incomeStreams: z.array(moneyLineSchema),
    expenseCategories: z.array(moneyLineSchema),
    annualIncome: z.number(),
    annualExpenses: z.number(),
    monthlyIncome: z.number(),
    monthlyExpenses: z.number(),
    net: z.number(),
    freshness: freshnessSchema,
    freshness_per_card: z.unknown(),
    state: anyObject,
    version: z.number(),
    income: z.object({ annual: z.number(), monthly: z.number(), streams: z.array(moneyLineSchema) }),
    outbound: z.object({
      annual: z.number(),
      monthly: z.number(),
      vendors: z.array(z.looseObject(moneyLineSchema.shape)),
      obligations: z.array(z.looseObject(moneyLineSchema.shape)),
      other: z.array(moneyLineSchema),
    }),
    overall: z.object({ annual: z.number(), monthly: z.number() }),
    collector_status: z.object({ configured_vendors: z.number(), active_collectors: z.array(z.string()) }),
    insights: z.object({ statement_spend: z.array(anyObject) }),
  }),
  getLifeBusiness: z.object({
    latestRevenueReport: z.nullable(z.string()),
    revenueSummary: z.string(),
    revenueByProduct: z.string(),
    revenueAllSections: z.array(sectionSchema),
    businessOverview: z.array(sectionSchema),
  }),
  getLifeWork: z.object({
    projects: z.array(z.object({ name: z.optional(z.string()), path: z.string(), url: z.string() })),
    currentFocus: z.string(),
    currentProject: z.string(),
    activeWorkstreams: z.string(),
    algorithmSessions: z.array(anyObject),
  }),
  getLifeGoals: z.looseObject({
    goals: z.array(z.object({ id: z.string(), text: z.string() })),
    telosProjects: z.array(sectionSchema),
    sparks: z.array(z.string()),
    timeline2036Blocks: z.array(sectionSchema),
    timeline2036Raw: z.string(),
    telosMasterRaw: z.string(),
  }),
  getLifeState: lifeStateSchema,
  getTelosOverview: z.looseObject({
    problems: z.array(z.object({ id: z.string(), title: z.string() })),
    missions: z.array(z.object({ id: z.string(), title: z.string() })),
    goals: z.array(z.object({ id: z.string(), title: z.string() })),
    challenges: z.array(z.object({ id: z.string(), title: z.string() })),
    strategies: z.array(z.object({ id: z.string(), title: z.string() })),
  }),
  getOnboarding: z.object({ templateMode: z.boolean(), daName: z.string(), interviewCommand: z.string() }),
  getFailureReport: z.object({
    partial: z.boolean(),
    totalFailures: z.number(),
    totalCalls: z.number(),
    overallRate: z.number(),
    byTool: z.array(
      z.object({ tool: z.string(), failures: z.number(), calls: z.number(), failureRate: z.number() }),
    ),
    trend: z.array(z.object({ day: z.string(), failures: z.number(), total: z.number(), rate: z.number() })),
  }),
  getPerformanceSummary: z.object({
    partial: z.boolean(),
    totalSessions: z.number(),
    totalCost: z.number(),
    last7DaysCost: z.number(),
    last7DaysSessions: z.number(),
    overallFailureRate: z.number(),
    topFailingTool: z.nullable(z.object({ name: z.string(), failures: z.number() })),
  }),
  getAnthropicCost: z.object({
    partial: z.boolean(),
    current: z.nullable(anyObject),
    history: z.array(anyObject),
    total_entries: z.number(),
    sites: z.unknown(),
    baseline_updated: z.unknown(),
  }),
  getCostReport: z.object({
    days: z.number(),
    partial: z.boolean(),
    totalSessions: z.number(),
    totalCost: z.number(),
    totalTokens: z.number(),
    avgCostPerSession: z.number(),
    costBreakdown: z.object({
      input: z.number(),
      output: z.number(),
      cacheWrite: z.number(),
      cacheRead: z.number(),
      pulse: z.number(),
    }),
    byModel: z.array(
      z.object({ model: z.string(), cost: z.number(), sessions: z.number(), tokens: z.number() }),
    ),
    dailyCosts: z.array(z.object({ day: z.string(), cost: z.number() })),
    topSessions: z.array(anyObject),
  }),
  getTelosFile: z.object({
    name: z.string(),
    content: z.string(),
    mtime: z.nullable(z.string()),
    missing: z.boolean(),
    etag: z.nullish(z.string()),
  }),
  saveTelosFile: z.object({ ok: z.boolean(), mtime: z.string() }),
  getPostedState: z.union([z.array(z.unknown()), anyObject]),
  getPostedEvents: z.union([z.array(z.unknown()), anyObject]),
  postState: z.object({ ok: z.boolean() }),
  postEvents: z.object({ ok: z.boolean() }),
} as const;

type OwnResponses = typeof responses;

declare module '../../daemon/http/operations.ts' {
  interface Responses extends OwnResponses {}
}
