import { DAY_MS, isoTime, isRecent } from '../../daemon/clock.ts';
import type { Table } from '../../daemon/config/conform.ts';
import type { ResponseOf } from '../../daemon/http/operations.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { localDate } from '../../daemon/time-zone.ts';
import { spendSessions } from '../agent/offline.ts';
import { toolActivity, toolFailures } from './activity.ts';
import { groupsOf, isPartial, numberOf, readTable, sumOf, tailLog, timeOf } from './records.ts';

const EVERY = Number.POSITIVE_INFINITY;

function sessionTime(session: Table): number {
  return timeOf(session.lastTimestamp ?? session.firstTimestamp ?? session.timestamp);
}

/** What one source spent on one model in a day counts as a session of ours. */
async function sessions(context: ModuleContext): Promise<Table[]> {
  const own = spendSessions(context.db);
  return [
    ...own.map(({ at, ...session }) => ({ ...session, origin: 'pulse', lastTimestamp: isoTime(at) })),
    ...(await tailLog(context, 'session-costs')),
  ];
}

function within({ clock }: ModuleContext, days: number, all: Table[]): Table[] {
  return all.filter((session) => sessionTime(session) >= clock.now() - days * DAY_MS);
}

function costOf(group: Table[]): number {
  return sumOf(group, (session) => session.costTotal);
}

function percent(part: number, whole: number): number {
  return whole === 0 ? 0 : Math.round((10_000 * part) / whole) / 100;
}

export async function cost(context: ModuleContext, days = 30): Promise<ResponseOf<'getCostReport'>> {
  const recent = within(context, days, await sessions(context));
  const tokensOf = (group: Table[]): number => sumOf(group, (session) => session.totalTokens);
  const part = (field: string): number => sumOf(recent, (session) => session[field]);

  return {
    days,
    partial: isPartial(context, 'session-costs'),
    totalSessions: recent.length,
    totalCost: costOf(recent),
    totalTokens: tokensOf(recent),
    avgCostPerSession: costOf(recent) / (recent.length || 1),
    costBreakdown: {
      input: part('costInput'),
      output: part('costOutput'),
      cacheWrite: part('costCacheWrite'),
      cacheRead: part('costCacheRead'),
      // The ledger keeps one sum for each call.
      pulse: costOf(recent.filter(({ origin }) => origin === 'pulse')),
    },
    byModel: groupsOf(recent, (session) => session.primaryModel)
      .map(([model, group]) => ({
        model,
        cost: costOf(group),
        sessions: group.length,
        tokens: tokensOf(group),
      }))
      .sort((a, b) => b.cost - a.cost),
    dailyCosts: groupsOf(recent, (session) => localDate(sessionTime(session), context.timezone))
      .map(([day, group]) => ({ day, cost: costOf(group) }))
      .sort((a, b) => (a.day < b.day ? -1 : 1)),
    topSessions: recent.toSorted((a, b) => numberOf(b.costTotal) - numberOf(a.costTotal)).slice(0, 20),
  };
}

export async function failures(context: ModuleContext): Promise<ResponseOf<'getFailureReport'>> {
  const calls = [
    ...(await toolFailures(context, EVERY)).map((record) => ({ record, hasFailed: true })),
    ...(await toolActivity(context, EVERY)).map((record) => ({ record, hasFailed: false })),
  ];
  const failed = (group: typeof calls): number => sumOf(group, ({ hasFailed }) => hasFailed);
  const lastWeek = calls.filter(({ record }) =>
    isRecent(timeOf(record.timestamp), context.clock.now(), 7 * DAY_MS),
  );

  return {
    partial: isPartial(context, 'tool-failures', 'tool-activity'),
    totalFailures: failed(calls),
    totalCalls: calls.length,
    overallRate: percent(failed(calls), calls.length),
    byTool: groupsOf(calls, ({ record }) => record.tool_name)
      .map(([tool, group]) => ({
        tool,
        failures: failed(group),
        calls: group.length,
        failureRate: percent(failed(group), group.length),
      }))
      .sort((a, b) => b.failures - a.failures),
    trend: groupsOf(lastWeek, ({ record }) => localDate(timeOf(record.timestamp), context.timezone))
      .map(([day, group]) => ({
        day,
        failures: failed(group),
        total: group.length,
        rate: percent(failed(group), group.length),
      }))
      .sort((a, b) => (a.day < b.day ? -1 : 1)),
  };
}

export async function summary(context: ModuleContext): Promise<ResponseOf<'getPerformanceSummary'>> {
  const all = await sessions(context);
  const lastWeek = within(context, 7, all);
  const { overallRate, byTool } = await failures(context);
  return {
    partial: isPartial(context, 'session-costs', 'tool-failures', 'tool-activity'),
    totalSessions: all.length,
    totalCost: costOf(all),
    last7DaysCost: costOf(lastWeek),
    last7DaysSessions: lastWeek.length,
    overallFailureRate: overallRate,
    topFailingTool: byTool[0]?.failures ? { name: byTool[0].tool, failures: byTool[0].failures } : null,
  };
}

export async function anthropicCost(context: ModuleContext): Promise<ResponseOf<'getAnthropicCost'>> {
  const readings = await tailLog(context, 'anthropic-cost');
  const baseline = readTable(context.paths.root, 'MEMORY/OBSERVABILITY/anthropic-call-sites.json');
  return {
    partial: isPartial(context, 'anthropic-cost'),
    current: readings[0] ?? null,
    history: readings.slice(0, 24).reverse(),
    total_entries: readings.length,
    sites: baseline?.sites ?? [],
    baseline_updated: baseline?.updated ?? null,
  };
}
