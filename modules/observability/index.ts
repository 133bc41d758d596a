import * as z from 'zod/mini';
import { isoTime } from '../../daemon/clock.ts';
import { unusedKey } from '../../daemon/config/conform.ts';
import { PulseError } from '../../daemon/errors.ts';
import { resolveUserPath } from '../../daemon/home.ts';
import { queryInteger } from '../../daemon/http/api.ts';
import { jsonReply } from '../../daemon/http/replies.ts';
import { defineModule, type ModuleContext } from '../../daemon/modules/contract.ts';

export type { LifeState } from './telos.ts';

export interface ObservabilityService {
  /** The folder of the user's own dashboard, if the config names one. */
  dashboardDir(): string | undefined;
}

declare module '../../daemon/modules/contract.ts' {
  interface Services {
    observability: ObservabilityService;
  }
}

const switchable = z.prefault(z.object({ enabled: z._default(z.boolean(), true) }), {});

const observabilitySchema = z.object({
  observability: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      dashboard_dir: z.optional(z.string()),
      dashboard_path: z.optional(z.string()),
      server: unusedKey,
    }),
    {},
  ),
  performance: switchable,
  telos: switchable,
});

type Context = ModuleContext<z.infer<typeof observabilitySchema>>;
type Readers = typeof import('./readers.ts');
type Reader = Exclude<keyof Readers, 'telosFile' | 'saveTelosFile'>;

const REPORTS: [path: string, reader: Reader, summary: string][] = [
  ['algorithm', 'algorithm', 'Work sessions'],
  ['agents', 'agents', "Subagents' starts and ends, newest first"],
  ['events/recent', 'recentEvents', 'Recent tool calls, failures, subagents and speech'],
  ['observability/voice-events', 'voiceEvents', 'What was spoken lately'],
  ['observability/tool-failures', 'toolFailures', 'Tool calls that failed or were denied'],
  ['observability/life-card', 'home', 'The same as /api/life/home'],
  ['novelty', 'novelty', 'The runs of the novelty search'],
  ['ladder', 'ladder', 'The entries of ~/Projects/Ladder'],
  ['life/home', 'home', 'The current state, top goals and next actions'],
  ['life/health', 'health', 'The Health folder in sections'],
  ['life/finances', 'finances', 'The Finances folder in sections and sums'],
  ['life/business', 'business', 'The Business folder in sections'],
  ['life/work', 'work', 'Projects and the current focus'],
  ['life/goals', 'goals', 'The Telos folder in sections'],
  ['life/state', 'lifeState', 'Goals, and the current state beside the ideal one'],
  ['telos/overview', 'telosOverview', 'Problems, missions, goals, challenges and strategies'],
  ['onboarding/state', 'onboarding', 'Whether the USER folder is still the template'],
  ['performance/cost', 'cost', 'Cost by model, day and session'],
  ['performance/failures', 'failures', 'Failure rates of tools'],
  ['performance/summary', 'summary', 'Cost and failures in a few figures'],
  ['performance/anthropic-cost', 'anthropicCost', 'The stored readings of API cost'],
];

export default defineModule({
  name: 'observability',
  schema: observabilitySchema,
  needs: ['user-index'],

  start(context): ObservabilityService {
    addReports(context);
    const postedAt = addPostedState(context);
    const startedAt = isoTime(context.clock.now());
    context.reportHealth(() => ({
      module: 'observability',
      enabled: true,
      startedAt,
      lastStateAt: postedAt.state,
      lastEventsAt: postedAt.events,
    }));
    // It reads its settings each time that it needs them.
    context.onConfigChange(() => {});

    return {
      dashboardDir() {
        const { dashboard_dir, dashboard_path } = context.config.observability;
        const folder = dashboard_dir ?? dashboard_path;
        return folder && resolveUserPath(context.paths.home, folder, context.env);
      },
    };
  },
});

function addReports(context: Context): void {
  const load = (path: string): Promise<Readers> => {
    const section = (['performance', 'telos'] as const).find((name) => path.startsWith(name));
    if (!section || context.config[section].enabled) return import('./readers.ts');
    throw new PulseError(
      'module_unavailable',
      `These routes are switched off. Set enabled = true under [${section}] in PULSE.toml.`,
    );
  };

  const period = z.object({ days: z._default(queryInteger(1, 400), 30) });
  for (const [path, reader, summary] of REPORTS) {
    context.api.route({
      method: 'GET',
      path: `/api/${path}`,
      summary,
      scopes: ['read'],
      ...(reader === 'cost' && { query: period }),
      // The router would send `{}` in place of null.
      handle: async ({ query }) => jsonReply(200, await (await load(path))[reader](context, query?.days)),
    });
  }

  context.api.route({
    method: 'GET',
    path: '/api/telos/file',
    summary: 'One file of the Telos folder',
    scopes: ['read'],
    query: z.object({ name: z.string() }),
    handle: async ({ query }) => (await load('telos')).telosFile(context, query.name),
  });
  context.api.route({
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
function addPostedState({ api, clock }: Context): Record<'state' | 'events', string | null> {
  const postedAt: Record<'state' | 'events', string | null> = { state: null, events: null };
  const posted: Record<'state' | 'events', unknown> = { state: {}, events: [] };

  for (const name of ['state', 'events'] as const) {
    const path = `/api/observability/${name}`;
    api.route({
      method: 'GET',
      path,
      summary: `The ${name} last posted`,
      scopes: ['read'],
      handle: () => posted[name],
    });
    api.route({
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
