import * as z from 'zod/mini';
import type { Access } from '../../daemon/http/api.ts';
import { queryInteger } from '../../daemon/http/api.ts';
import type { Handled, OperationId } from '../../daemon/http/operations.ts';
import { defineModule } from '../../daemon/modules/contract.ts';
import type { Wiki } from './wiki.ts';

const contentBody = z.strictObject({
  content: z.string().check(z.refine((text) => !text.includes('\0'), 'Text cannot hold a NUL character')),
});

/** Commands and source code may hold secrets. */
const OWNER_ONLY: Access = {};

export default defineModule({
  name: 'wiki',
  schema: z.object({ wiki: z.optional(z.object({ enabled: z.optional(z.boolean()) })) }),
  needs: ['user-index'],

  start(context) {
    const { api } = context;
    let loading: Promise<Wiki> | undefined;
    const load = (): Promise<Wiki> => (loading ??= import('./wiki.ts').then(({ Wiki }) => new Wiki(context)));

    const addReading = <Id extends OperationId>(
      id: Id,
      path: string,
      summary: string,
      read: (wiki: Wiki, param: (name: string) => string) => Handled<Id>,
      access: Access = { scopes: ['read'] },
    ): void =>
      api.route({
        id,
        method: 'GET',
        path,
        summary,
        ...access,
        handle: async ({ param }) => read(await load(), param),
      });

    addReading('getWiki', '/api/wiki', "The wiki's tree, recent changes and counts", (wiki) =>
      wiki.overview(),
    );
    addReading('getWikiGraph', '/api/wiki/graph', 'Pages and the links between them', (wiki) => wiki.graph());
    addReading('getWikiPage', '/api/wiki/doc/:slug', 'One page', (wiki, param) => wiki.page(param('slug')));
    addReading('listBacklinks', '/api/wiki/backlinks/:slug', 'The pages that link to one', (wiki, param) =>
      wiki.backlinks(param('slug')),
    );
    addReading(
      'getKnowledgePage',
      '/api/wiki/knowledge/:domain/:slug',
      'One note, as a page',
      (wiki, param) => wiki.page(param('slug'), param('domain')),
    );
    addReading('getBookmark', '/api/wiki/bookmark/:id', 'One bookmark', (wiki, param) =>
      wiki.bookmark(param('id')),
    );
    addReading('listWikiSkills', '/api/wiki/skills', 'List skills', (wiki) => wiki.tooling.skills());
    addReading('getWikiSkill', '/api/wiki/skills/:name', 'One skill', (wiki, param) =>
      wiki.tooling.skill(param('name')),
    );
    addReading('listWikiWorkers', '/api/wiki/arbol', 'List Arbol workers', (wiki) => wiki.tooling.workers());
    addReading('getKnowledge', '/api/knowledge', 'The knowledge archive in figures', (wiki) =>
      wiki.knowledge.overview(),
    );
    addReading('getKnowledgeNote', '/api/knowledge/:domain/:slug', 'One note', (wiki, param) =>
      wiki.knowledge.note(param('domain'), param('slug')),
    );
    addReading('listWikiHooks', '/api/wiki/hooks', 'List hooks', (wiki) => wiki.tooling.hooks(), OWNER_ONLY);
    addReading(
      'getWikiHook',
      '/api/wiki/hooks/:name',
      "One hook's source",
      (wiki, param) => wiki.tooling.hook(param('name')),
      OWNER_ONLY,
    );
    addReading(
      'getWikiWorker',
      '/api/wiki/arbol/:name',
      'One Arbol worker',
      (wiki, param) => wiki.tooling.worker(param('name')),
      OWNER_ONLY,
    );

    api.route({
      id: 'searchWiki',
      method: 'GET',
      path: '/api/wiki/search',
      summary: 'Ranked full-text search of the wiki',
      scopes: ['read'],
      query: z.object({ q: z._default(z.string(), ''), limit: z._default(queryInteger(1, 200), 20) }),
      handle: async ({ query }) => (await load()).search(query.q, query.limit),
    });

    api.route({
      id: 'saveKnowledgeNote',
      method: 'PUT',
      path: '/api/knowledge/:domain/:slug',
      summary: 'Replace a note that exists, and date it today',
      body: contentBody,
      handle: async ({ param, body }) =>
        (await load()).knowledge.save(param('domain'), param('slug'), body.content),
    });
    api.route({
      id: 'saveWikiSkill',
      method: 'PUT',
      path: '/api/wiki/skills/:name',
      summary: 'Replace the text of a skill that exists',
      body: contentBody,
      handle: async ({ param, body }) => (await load()).tooling.saveSkill(param('name'), body.content),
    });
  },
});
