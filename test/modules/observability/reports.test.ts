import { appendFileSync, cpSync, existsSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startPulse } from '../../support/daemon.ts';
import { call, say } from '../../support/fake-anthropic.ts';
import { makeHome, REAL_FILES } from '../../support/home.ts';
import { madeUpLife } from '../../support/made-up-life.ts';
import { startAgent } from '../agent/start.ts';

const LOGS = 'MEMORY/OBSERVABILITY';
const lines = (...records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

const EMPTY = {
  algorithm: { algorithms: [], active: false },
  agents: [],
  'events/recent': { events: [] },
  'observability/voice-events': [],
  'observability/tool-failures': [],
  'observability/events': [],
  'observability/life-card': { topGoals: [], spark: null },
  novelty: { runs: [] },
  'life/home': { topGoals: [], sparkCount: 0 },
  'life/health': { files: [], conditions: [], freshness: { dataDate: null } },
  'life/finances': { annualIncome: 0, net: 0, accounts: [] },
  'life/business': { latestRevenueReport: null, businessOverview: [] },
  'life/work': { projects: [], currentFocus: '' },
  'life/goals': { goals: [], mission: [], telosMasterRaw: '' },
  'life/state': { goals: [], dimensions: [] },
  'telos/overview': { goals: [], owner: null },
  'telos/file?name=GOALS.md': { content: '', missing: true },
  'onboarding/state': { templateMode: false, interviewCommand: '/interview' },
  'performance/cost': { days: 30, totalCost: 0, avgCostPerSession: 0, byModel: [] },
  'performance/failures': { totalCalls: 0, overallRate: 0 },
  'performance/summary': { totalSessions: 0, topFailingTool: null },
  'performance/anthropic-cost': { current: null, sites: [] },
};

it('gives empty values where there are no files', async () => {
  const pulse = await startPulse({ files: { 'USER/.keep': '' } });
  for (const [path, empty] of Object.entries(EMPTY))
    expect(await pulse.read(`/api/${path}`), path).toMatchObject(empty);
  expect(await pulse.read('/api/ladder')).toBeNull();
});

it('reads the end of a 1 GB log, across blocks, and skips a torn last line', async () => {
  const home = makeHome({ files: { [`${LOGS}/tool-failures.jsonl`]: lines({ tool_name: 'AtTheStart' }) } });
  const path = home.path(`${LOGS}/tool-failures.jsonl`);
  truncateSync(path, 2 ** 30);
  const records = Array.from({ length: 150 }, (_, n) => ({
    timestamp: n,
    tool_name: 'Bash',
    error: 'é'.repeat(4001),
  }));
  appendFileSync(path, `\n${lines(...records)}[1]\n{"timestamp": 999, "tool_na`);
  const pulse = await startPulse({ home });

  expect(await pulse.read('/api/observability/tool-failures')).toEqual(records.slice(50).reverse());
  expect(await pulse.read('/api/performance/failures')).toMatchObject({
    partial: true,
    byTool: [{ tool: 'Bash', failures: 150 }],
  });
});

it("merges our own agent's activity and cost with the logs", async () => {
  const at = '2026-05-31T10:00:00Z';
  const { pulse } = await startAgent(
    [
      [call('Read', { file_path: 'missing.md' })],
      [call('Agent', { description: 'Look', prompt: 'Look.' })],
      [say('Seen.')],
      [say('Done.')],
    ],
    {
      files: {
        [`${LOGS}/subagent-events.jsonl`]: lines({
          timestamp: at,
          event: 'subagent_start',
          subagent_type: 'Logged',
        }),
        [`${LOGS}/tool-activity.jsonl`]: lines({ timestamp: at, tool_name: 'Read' }),
        [`${LOGS}/session-costs.jsonl`]: lines(
          { lastTimestamp: at, primaryModel: 'other', costTotal: 2 },
          { lastTimestamp: '2025-01-01', costTotal: 9 },
        ),
        'MEMORY/VOICE/voice-events.jsonl': lines({ timestamp: '2026-05-30T10:00:00Z', message: 'Hello' }),
      },
    },
  );
  const { cost_usd } = await pulse.ask('Go');

  expect(
    (await pulse.read('/api/agents')).map(({ event, subagent_type }) => `${event} ${subagent_type}`),
  ).toEqual(['subagent_stop general-purpose', 'subagent_start general-purpose', 'subagent_start Logged']);
  expect((await pulse.read('/api/performance/failures')).byTool[0]).toEqual({
    tool: 'Read',
    failures: 1,
    calls: 2,
    failureRate: 50,
  });
  expect((await pulse.read('/api/performance/cost?days=7')).totalCost).toBeCloseTo(2 + cost_usd, 6);
  expect((await pulse.read('/api/performance/summary')).totalCost).toBeCloseTo(11 + cost_usd, 6);
  expect((await pulse.read('/api/events/recent')).events.at(-1)).toMatchObject({
    source: 'voice',
    message: 'Hello',
  });
});

it('reads goals, money, health and work from the files, however they are spelt', async () => {
  const files = {
    ...madeUpLife(),
    'USER/Telos/CURRENT.md': '# Now\n**Focus:** the book\n\n## Next actions\n1. Revise\n',
    'USER/Telos/IDEAL_STATE/Money.md': '# Money\nSix months saved.',
    'USER/PROJECTS/PROJECTS.md': '| Name | Path |\n|---|---|\n| **Atlas** | ~/atlas |\n',
    'USER/BUSINESS/Shop/REVENUE/2026-04.md': '## Summary\nSold nine prints.',
    'USER/Finances/obligations.yaml':
      'obligations:\n  - { name: Dues, amount_usd: 25, cadence: quarterly }\n',
    'MEMORY/STATE/work.json': JSON.stringify({
      sessions: { a: { task: 'Index', phase: 'build', updatedAt: '2026-06-01T08:00:00Z' } },
    }),
    '../Projects/Ladder/Ideas/one.md': '---\ntitle: One\n---\n',
  };
  const pulse = await startPulse({ files });

  expect(await pulse.read('/api/life/home')).toMatchObject({
    current: { focus: 'the book' },
    nextActions: ['Revise'],
  });
  expect((await pulse.read('/api/life/goals')).goals[1]).toEqual({ id: 'G2', text: 'Finish the manuscript' });
  expect((await pulse.read('/api/life/state')).dimensions).toContainEqual({
    name: 'Money',
    ideal: { path: 'Telos/IDEAL_STATE/Money.md', text: 'Six months saved.' },
  });
  expect(await pulse.read('/api/life/finances')).toMatchObject({
    annualIncome: 51_000,
    annualExpenses: 15_900,
    outbound: { annual: 16_000 },
    freshness: { daysOld: 40, tier: 'aging' },
  });
  expect(await pulse.read('/api/life/health')).toMatchObject({
    fitness: [{ heading: 'Running' }, { heading: 'Strength' }],
    labReports: ['Labs/2026-01.md'],
  });
  expect(await pulse.read('/api/life/work')).toMatchObject({
    projects: [{ name: 'Atlas' }],
    algorithmSessions: [{ taskDescription: 'Index', active: true }],
  });
  expect((await pulse.read('/api/life/business')).revenueSummary).toBe('Sold nine prints.');
  expect((await pulse.read('/api/ladder')).ideas).toMatchObject([{ title: 'One' }]);
});

it('keeps apart two sides of life whose headings end alike after a slash', async () => {
  const text = '## Work/Life\nLong days.\n\n## Social/Life\nFew friends.\n';
  const pulse = await startPulse({ files: { 'USER/Current.md': text } });

  const { dimensions } = await pulse.read('/api/life/state');
  expect(dimensions.map(({ name }) => name)).toEqual(['Work/Life', 'Social/Life']);
});

it('saves a Telos file under its own spelling, and refuses a stale version or another folder', async () => {
  const pulse = await startPulse({ files: madeUpLife() });
  const put = async (name, headers) =>
    (await pulse.call('PUT', '/api/telos/file', { name, content: 'New' }, { headers })).status;
  const { etag } = await pulse.read('/api/telos/file?name=GOALS.md');

  expect([
    await put('GOALS.md'),
    await put('GOALS.md', { 'if-match': etag }),
    await put('../Books.md'),
  ]).toEqual([200, 412, 400]);
  expect(pulse.home.read('USER/Telos/Goals.md')).toBe('New');
});

it('takes posted state from a local script with no token, and gives it back only with one', async () => {
  const pulse = await startPulse();
  expect((await pulse.post('/api/observability/state', { phase: 'build' }, { token: null })).body).toEqual({
    ok: true,
  });
  expect((await pulse.get('/api/observability/state', { token: null })).status).toBe(401);
  expect(await pulse.read('/api/observability/state')).toEqual({ phase: 'build' });
});

it('switches off only the routes of a section that is disabled', async () => {
  const pulse = await startPulse({ config: '[performance]\nenabled = false\n' });
  expect((await pulse.get('/api/performance/cost')).body.error.message).toContain('[performance]');
  expect(await pulse.read('/api/agents')).toEqual([]);
});

it.skipIf(!existsSync(REAL_FILES))("answers every route on the original's USER folder", async () => {
  const home = makeHome();
  cpSync(join(REAL_FILES, 'v5.0.0-USER'), home.path('USER'), { recursive: true });
  const pulse = await startPulse({ home });

  for (const path of Object.keys(EMPTY)) await pulse.read(`/api/${path}`);
  expect((await pulse.read('/api/life/goals')).goals.map(({ id }) => id)).toEqual(['G0', 'G1', 'G2']);
});
