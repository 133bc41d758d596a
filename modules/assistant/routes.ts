import * as z from 'zod/mini';
import { pageLimit, queryInteger } from '../../daemon/http/api.ts';
import type { Handled, OperationId } from '../../daemon/http/operations.ts';
import type { Assistant } from './assistant.ts';
import type { View } from './views.ts';

type Views = typeof import('./views.ts');

export function addRoutes(assistant: Assistant): void {
  const { api, clock } = assistant.context;
  const startedAtMs = clock.now();
  const query = z.object({
    assistant: z.optional(z.string()),
    limit: pageLimit,
    cursor: z._default(queryInteger(0), 0),
  });

  const addView = <Id extends OperationId>(
    id: Id,
    name: string,
    summary: string,
    pick: (views: Views) => (view: View) => Handled<Id>,
  ): void =>
    api.route({
      id,
      method: 'GET',
      path: `/assistant/${name}`,
      summary,
      scopes: ['read'],
      query,
      async handle({ query: { assistant: slug, ...page } }) {
        const identity = await assistant.identity(slug);
        return pick(await import('./views.ts'))({ assistant, identity, startedAtMs, ...page });
      },
    });

  addView('getAssistantHealth', 'health', 'The state of the assistant', (views) => views.health);
  addView('getIdentity', 'identity', 'Who the assistant is', (views) => views.identity);
  addView(
    'getPersonality',
    'personality',
    "The assistant's traits, style and autonomy",
    (views) => views.personality,
  );
  addView('listAssistants', 'registry', 'The primary assistant and the workers', (views) => views.registry);
  addView('getAvatar', 'avatar', "The assistant's picture", (views) => views.avatar);
  addView('listDiaryEntries', 'diary', 'Diary entries, newest first', (views) => views.diary);
  addView('listOpinions', 'opinions', 'What the assistant has come to believe', (views) => views.opinions);
  addView(
    'listGrowthEvents',
    'growth',
    'Changes to opinions and traits, newest first',
    (views) => views.growth,
  );

  api.route({
    id: 'setTraits',
    method: 'PATCH',
    path: '/assistant/personality/traits',
    summary: 'Set traits, each from 0 to 100',
    query,
    body: z.record(z.string(), z.number().check(z.gte(0), z.lte(100))),
    handle: async ({ query: { assistant: slug }, body }) =>
      (await import('./growth/by-hand.ts')).setTraits(assistant, slug, body),
  });

  api.route({
    id: 'revertGrowth',
    method: 'POST',
    path: '/assistant/growth/:id/revert',
    summary: 'Undo one change to an opinion or a trait',
    query,
    handle: async ({ query: { assistant: slug }, param }) =>
      (await import('./growth/by-hand.ts')).revert(assistant, slug, param('id')),
  });

  api.route({
    id: 'runHeartbeat',
    method: 'POST',
    path: '/assistant/heartbeat',
    summary: 'Run one heartbeat now, even if it is off or paused',
    async handle() {
      assistant.heartbeatPause = undefined;
      return (await import('./heartbeat/heartbeat.ts')).beat(assistant, assistant.context.signal);
    },
  });

  api.route({
    id: 'getBrief',
    method: 'GET',
    path: '/assistant/brief',
    summary: "Today's brief in its plain version, which calls no model",
    handle: async () => ({
      text: await (await import('./brief.ts')).plainBrief(assistant, assistant.context.signal),
    }),
  });
}
