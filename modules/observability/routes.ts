import * as z from 'zod/mini';
import { isoTime } from '../../daemon/clock.ts';
import { PulseError } from '../../daemon/errors.ts';
import { queryInteger } from '../../daemon/http/api.ts';
import type { Handled, OperationId } from '../../daemon/http/operations.ts';
import { jsonReply } from '../../daemon/http/replies.ts';
import type { ObservabilityContext } from './config.ts';

type Readers = typeof import('./readers.ts');

export function addReports(context: ObservabilityContext): void {
  const load = (path: string): Promise<Readers> => {
    const section = (['performance', 'telos'] as const).find((name) => path.startsWith(name));
    if (!section || context.config[section].enabled) return import('./readers.ts');
    throw new PulseError(
      'module_unavailable',
      `These routes are switched off. Set enabled = true under [${section}] in PULSE.toml.`,
    );
  };

  const addReport = <Id extends OperationId>(
    id: Id,
    path: string,
    summary: string,
    read: (readers: Readers) => Handled<Id>,
  ): void =>
    context.api.route({
      id,
      method: 'GET',
      path: `/api/${path}`,
      summary,
      scopes: ['read'],
      handle: async () => read(await load(path)),
    });

  addReport('listWorkSessions', 'algorithm', 'Work sessions', (readers) => readers.algorithm(context));
  addReport('listSubagentEvents', 'agents', "Subagents' starts and ends, newest first", (readers) =>
    readers.agents(context),
  );
  addReport(
    'listRecentEvents',
    'events/recent',
    'Recent tool calls, failures, subagents and speech',
    (readers) => readers.recentEvents(context),
  );
  addReport('listVoiceEvents', 'observability/voice-events', 'What was spoken lately', (readers) =>
    readers.voiceEvents(context),
  );
  addReport(
    'listToolFailures',
    'observability/tool-failures',
    'Tool calls that failed or were denied',
    (readers) => readers.toolFailures(context),
  );
  addReport('getLifeCard', 'observability/life-card', 'The same as /api/life/home', (readers) =>
    readers.home(context),
  );
  addReport('getNovelty', 'novelty', 'The runs of the novelty search', (readers) => readers.novelty(context));
  // A handler's plain null would be sent as `{}`.
  addReport('getLadder', 'ladder', 'The entries of ~/Projects/Ladder', (readers) =>
    jsonReply(200, readers.ladder(context)),
  );
  addReport('getLifeHome', 'life/home', 'The current state, top goals and next actions', (readers) =>
    readers.home(context),
  );
  addReport('getLifeHealth', 'life/health', 'The Health folder in sections', (readers) =>
    readers.health(context),
  );
  addReport('getLifeFinances', 'life/finances', 'The Finances folder in sections and sums', (readers) =>
    readers.finances(context),
  );
  addReport('getLifeBusiness', 'life/business', 'The Business folder in sections', (readers) =>
    readers.business(context),
  );
  addReport('getLifeWork', 'life/work', 'Projects and the current focus', (readers) => readers.work(context));
  addReport('getLifeGoals', 'life/goals', 'The Telos folder in sections', (readers) =>
    readers.goals(context),
  );
  addReport('getLifeState', 'life/state', 'Goals, and the current state beside the ideal one', (readers) =>
    readers.lifeState(context),
  );
  addReport(
    'getTelosOverview',
    'telos/overview',
    'Problems, missions, goals, challenges and strategies',
    (readers) => readers.telosOverview(context),
  );
  addReport('getOnboarding', 'onboarding/state', 'Whether the USER folder is still the template', (readers) =>
    readers.onboarding(context),
  );
  addReport('getFailureReport', 'performance/failures', 'Failure rates of tools', (readers) =>
    readers.failures(context),
  );
  addReport('getPerformanceSummary', 'performance/summary', 'Cost and failures in a few figures', (readers) =>
    readers.summary(context),
  );
  addReport('getAnthropicCost', 'performance/anthropic-cost', 'The stored readings of API cost', (readers) =>
    readers.anthropicCost(context),
  );

  context.api.route({
    id: 'getCostReport',
    method: 'GET',
    path: '/api/performance/cost',
    summary: 'Cost by model, day and session',
    scopes: ['read'],
    query: z.object({ days: z._default(queryInteger(1, 400), 30) }),
    handle: async ({ query }) => (await load('performance')).cost(context, query.days),
  });
  context.api.route({
    id: 'getTelosFile',
    method: 'GET',
    path: '/api/telos/file',
    summary: 'One file of the Telos folder',
    scopes: ['read'],
    query: z.object({ name: z.string() }),
    handle: async ({ query }) => (await load('telos')).telosFile(context, query.name),
  });
  context.api.route({
    id: 'saveTelosFile',
    method: 'PUT',
    path: '/api/telos/file',
    summary: 'Create or replace a file of the Telos folder. If-Match is obeyed when it is sent',
    body: z.strictObject({
      name: z.string(),
      content: z.string().check(z.regex(/^[^\0]*$/, 'Text cannot hold a NUL character')),
    }),
    handle: async ({ body, header }) =>
      (await load('telos')).saveTelosFile(context, body, header('if-match')),
  });
}

/** The original's hooks post their state here, and its dashboard reads it back. It is kept in memory. */
export function addPostedState({
  api,
  clock,
}: ObservabilityContext): Record<'state' | 'events', string | null> {
  const postedAt: Record<'state' | 'events', string | null> = { state: null, events: null };
  const posted: Record<'state' | 'events', Record<string, unknown> | unknown[]> = { state: {}, events: [] };

  for (const [name, noun] of [
    ['state', 'State'],
    ['events', 'Events'],
  ] as const) {
    const path = `/api/observability/${name}`;
    api.route({
      id: `getPosted${noun}`,
      method: 'GET',
      path,
      summary: `The ${name} last posted`,
      scopes: ['read'],
      handle: () => posted[name],
    });
    api.route({
      id: `post${noun}`,
      method: 'POST',
      path,
      summary: `Replace the posted ${name}`,
      open: 'loopback',
      body: z.union([z.record(z.string(), z.unknown()), z.array(z.unknown())], 'Send a JSON object or list'),
      handle({ body }) {
        posted[name] = body;
        postedAt[name] = isoTime(clock.now());
        return { ok: true };
      },
    });
  }
  return postedAt;
}
