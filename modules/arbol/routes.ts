import * as z from 'zod/mini';
import { newestFirstQuery, toPage } from '../../daemon/http/api.ts';
import { jsonReply } from '../../daemon/http/replies.ts';
import type { ArbolContext } from './config.ts';
import type { Engine } from './local/engine.ts';

export function addRoutes({ api }: ArbolContext, engine: () => Promise<Engine>): void {
  const body = z.record(z.string(), z.unknown());

  api.route({
    id: 'getArbol',
    method: 'GET',
    path: '/api/arbol',
    summary: 'The actions, pipelines and flows, with any problems',
    scopes: ['read'],
    handle: async () => (await engine()).overview(),
  });
  api.route({
    id: 'runAction',
    method: 'POST',
    path: '/api/arbol/actions/:name',
    summary: 'Run an action on the JSON body',
    body,
    handle: async ({ param, body }) => (await engine()).runAction(param('name'), body),
  });
  api.route({
    id: 'runPipeline',
    method: 'POST',
    path: '/api/arbol/pipelines/:name',
    summary: 'Run a pipeline on the JSON body',
    body,
    handle: async ({ param, body }) => (await engine()).runPipeline(param('name'), body),
  });
  api.route({
    id: 'triggerFlow',
    method: 'POST',
    path: '/api/arbol/flows/:id/trigger',
    summary: 'Run a flow now. With wait=true the answer is the finished run',
    query: z.object({ wait: z._default(z.stringbool(), false) }),
    status: 202,
    otherStatuses: [200],
    handle: async ({ param, query: { wait } }) =>
      jsonReply(wait ? 200 : 202, await (await engine()).trigger(param('id'), wait)),
  });
  api.route({
    id: 'retryFlowItems',
    method: 'POST',
    path: '/api/arbol/flows/:id/retry',
    summary: 'Put the items that were set aside back in the queue',
    handle: async ({ param }) => ({ requeued: (await engine()).requeue(param('id')) }),
  });
  api.route({
    id: 'listFlowItems',
    method: 'GET',
    path: '/api/arbol/flows/:id/items',
    summary: "What became of a flow's items, newest first",
    scopes: ['read'],
    query: z.object({ ...newestFirstQuery, status: z.optional(z.string()) }),
    async handle({ param, query: { cursor, limit, status } }) {
      const found = (await engine()).queue.list(param('id'), status, cursor, limit + 1);
      const { rows, next_cursor } = toPage(found, limit, ({ id }) => id);
      return { items: rows, next_cursor };
    },
  });
  api.route({
    id: 'listItemSteps',
    method: 'GET',
    path: '/api/arbol/items/:id/steps',
    summary: "Each step's input, output, time and cost",
    scopes: ['read'],
    handle: async ({ param }) => ({ steps: (await engine()).queue.steps(Number(param('id'))) }),
  });
}
