import * as z from 'zod/mini';
import { newestFirstQuery, queryInteger } from '../../daemon/http/api.ts';
import type { Handled, OperationId } from '../../daemon/http/operations.ts';
import { defineModule } from '../../daemon/modules/contract.ts';
import type { Schema } from '../../daemon/validate.ts';
import type { Life } from './life.ts';

const tileLimit = z._default(queryInteger(1, 100_000), 60);

export default defineModule({
  name: 'dashboard',
  schema: z.object({ dashboard: z.optional(z.object({ enabled: z.optional(z.boolean()) })) }),
  needs: ['observability', 'user-index'],

  start(context) {
    const { api } = context;
    api.pages = async (request) => (await import('./static-files.ts')).servePage(context, request);
    // A browser cannot send a WebSocket ping, and would not notice a connection that died in its sleep.
    api.command({ type: 'dashboard.ping', scopes: ['read'], input: z.strictObject({}), handle: () => ({}) });

    let loading: Promise<Life> | undefined;
    const life = (): Promise<Life> => (loading ??= import('./life.ts').then(({ Life }) => new Life(context)));
    const records = () => import('./records.ts');
    const view = <Id extends OperationId, Query>(
      id: Id,
      name: string,
      summary: string,
      query: Schema<Query>,
      read: (query: Query) => Handled<Id>,
    ): void =>
      api.route({
        id,
        method: 'GET',
        path: `/api/dashboard/${name}`,
        summary,
        query,
        handle: (request) => read(request.query),
      });
    const nothing = z.object({});

    view('getLifeOverview', 'life', 'Categories, domains and overdue reviews', nothing, async () =>
      (await life()).overview(),
    );
    view(
      'getLifeCategory',
      'category',
      'The files of a category',
      z.object({ name: z.string(), limit: tileLimit }),
      async ({ name, limit }) => (await life()).category(name, limit),
    );
    view(
      'getLifePlace',
      'place',
      'The file or folder that an address means',
      z.object({ path: z.string(), limit: tileLimit }),
      async ({ path, limit }) => (await life()).place(path, limit),
    );
    view('listWaitingMessages', 'messages', 'Notifications that wait to be acknowledged', nothing, async () =>
      (await records()).waitingMessages(context.db),
    );
    view(
      'getTimeline',
      'timeline',
      "Every job's runs and skips, in slots of time",
      z.object({ hours: z._default(queryInteger(1, 2160), 24) }),
      async ({ hours }) => (await records()).timeline(context, hours),
    );
    view(
      'getSpendHistory',
      'spend',
      'Spend by day, source and model',
      z.object({ days: z._default(queryInteger(1, 400), 30) }),
      async ({ days }) => (await records()).spendHistory(context, days),
    );
    view(
      'listStoredEvents',
      'events',
      'Stored events, newest first',
      z.object({ ...newestFirstQuery, prefix: z._default(z.string(), ''), status: z.optional(z.string()) }),
      async (query) => (await records()).storedEvents(context, query),
    );
    view(
      'searchRecords',
      'search',
      'Conversations and notifications that hold some words',
      z.object({ q: z.string(), limit: z._default(queryInteger(1, 50), 6) }),
      async ({ q, limit }) => (await records()).searchRecords(context, q, limit),
    );
    view(
      'listFileChanges',
      'changes',
      "The agent's changes to files that can be undone",
      z.object({ conversation: z.string() }),
      async ({ conversation }) => (await records()).fileChanges(context, conversation),
    );
  },
});
