import * as z from 'zod/mini';
import { queryInteger } from '../../daemon/http/api.ts';
import { defineModule } from '../../daemon/modules/contract.ts';
import type { Wiki } from './wiki.ts';

const contentBody = z.strictObject({
  content: z.string().check(z.refine((text) => !text.includes('\0'), 'Text cannot hold a NUL character')),
});

type Reading = (wiki: Wiki, param: (name: string) => string) => unknown;

const READINGS: [path: string, summary: string, read: Reading][] = [
  ['/api/wiki', "The wiki's tree, recent changes and counts", (wiki) => wiki.overview()],
  ['/api/wiki/graph', 'Pages and the links between them', (wiki) => wiki.graph()],
  ['/api/wiki/doc/:slug', 'One page', (wiki, param) => wiki.page(param('slug'))],
  ['/api/wiki/backlinks/:slug', 'The pages that link to one', (wiki, param) => wiki.backlinks(param('slug'))],
  [
    '/api/wiki/knowledge/:domain/:slug',
    'One note, as a page',
    (wiki, param) => wiki.page(param('slug'), param('domain')),
  ],
  ['/api/wiki/bookmark/:id', 'One bookmark', (wiki, param) => wiki.bookmark(param('id'))],
  ['/api/wiki/skills', 'List skills', (wiki) => wiki.tooling.skills()],
  ['/api/wiki/skills/:name', 'One skill', (wiki, param) => wiki.tooling.skill(param('name'))],
  ['/api/wiki/arbol', 'List Arbol workers', (wiki) => wiki.tooling.workers()],
  ['/api/knowledge', 'The knowledge archive in figures', (wiki) => wiki.knowledge.overview()],
  [
    '/api/knowledge/:domain/:slug',
    'One note',
    (wiki, param) => wiki.knowledge.note(param('domain'), param('slug')),
  ],
];

/** Commands and source code may hold secrets, so these are the owner's alone. */
const OWNER_READINGS: typeof READINGS = [
  ['/api/wiki/hooks', 'List hooks', (wiki) => wiki.tooling.hooks()],
  ['/api/wiki/hooks/:name', "One hook's source", (wiki, param) => wiki.tooling.hook(param('name'))],
  ['/api/wiki/arbol/:name', 'One Arbol worker', (wiki, param) => wiki.tooling.worker(param('name'))],
];

export default defineModule({
  name: 'wiki',
  schema: z.object({ wiki: z.optional(z.object({ enabled: z.optional(z.boolean()) })) }),
  needs: ['user-index'],

  start(context) {
    const { api } = context;
    let loading: Promise<Wiki> | undefined;
    const load = (): Promise<Wiki> => (loading ??= import('./wiki.ts').then(({ Wiki }) => new Wiki(context)));

    for (const reading of [...READINGS, ...OWNER_READINGS]) {
      const [path, summary, read] = reading;
      api.route({
        method: 'GET',
        path,
        summary,
        ...(READINGS.includes(reading) && { scopes: ['read'] }),
        handle: async ({ param }) => read(await load(), param),
      });
    }
    api.route({
      method: 'GET',
      path: '/api/wiki/search',
      summary: 'Ranked full-text search of the wiki',
      scopes: ['read'],
      query: z.object({ q: z._default(z.string(), ''), limit: z._default(queryInteger(1, 200), 20) }),
      handle: async ({ query }) => (await load()).search(query.q, query.limit),
    });

    api.route({
      method: 'PUT',
      path: '/api/knowledge/:domain/:slug',
      summary: 'Replace a note that exists, and date it today',
      body: contentBody,
      handle: async ({ param, body }) =>
        (await load()).knowledge.save(param('domain'), param('slug'), body.content),
    });
    api.route({
      method: 'PUT',
      path: '/api/wiki/skills/:name',
      summary: 'Replace the text of a skill that exists',
      body: contentBody,
      handle: async ({ param, body }) => (await load()).tooling.saveSkill(param('name'), body.content),
    });
  },
});
