import * as z from 'zod/mini';
import { type Api, pageLimit, queryInteger, toPage } from '../../daemon/http/api.ts';
import type { ResponseOf } from '../../daemon/http/operations.ts';
import { jsonPartsReply, jsonReply, type Reply } from '../../daemon/http/replies.ts';
import type { Library } from './library.ts';
import type { OriginalIndex } from './original-index.ts';
import { PUBLISH_LEVELS } from './parse/fields.ts';
import type { OpenedFile } from './responses.ts';

const FILE_PATH = '/api/user/files/:path{.+}';

const lowerCase = z.optional(z.string().check(z.toLowerCase()));

const listQuery = z.object({
  category: lowerCase,
  kind: lowerCase,
  publish: z.optional(z.enum(PUBLISH_LEVELS)),
  folder: z.optional(z.string().check(z.overwrite((folder) => folder.replace(/\/$/, '')))),
  overdue: z.optional(z.stringbool()),
  limit: pageLimit,
  cursor: z.optional(z.string()),
});

const searchRequest = z.object({
  q: z.string(),
  limit: z._default(queryInteger(1, 200), 20),
  cursor: z._default(queryInteger(0, 1_000_000), 0),
});

const fileContent = z
  .string()
  .check(z.refine((text) => !text.includes('\0'), 'Text cannot hold a NUL character'));

export function addRoutes(api: Api, library: Library, index: OriginalIndex): void {
  api.route({
    id: 'getUserIndex',
    method: 'GET',
    path: '/api/user-index',
    summary: "The whole index in the original's shape, or one part: stats, publish, stale or gaps",
    scopes: ['read'],
    query: z.object({ filter: z.optional(z.string()) }),
    async handle({ query: { filter } }) {
      await library.ready();
      if (filter === 'stats') return index.stats();
      if (filter === 'publish') return jsonPartsReply(index.publishFeed());
      if (filter === 'stale') return jsonPartsReply(index.staleQueue());
      return jsonPartsReply(filter === 'gaps' ? index.interviewGaps() : index.everything());
    },
  });

  api.route({
    id: 'listUserFiles',
    method: 'GET',
    path: '/api/user/files',
    summary: 'List files in order of path',
    scopes: ['read'],
    query: listQuery,
    async handle({ query: { limit, cursor, ...filter } }) {
      const { rows, next_cursor } = toPage(
        await library.list(filter, limit + 1, cursor),
        limit,
        (entry) => entry.path,
      );
      return { files: rows, next_cursor };
    },
  });

  api.command({
    type: 'user.get',
    scopes: ['read'],
    input: z.strictObject({ path: z.string() }),
    handle: ({ path }) => library.open(path),
  });
  api.route({
    id: 'getUserFile',
    method: 'GET',
    path: FILE_PATH,
    summary: 'One file, with its content and an ETag',
    scopes: ['read'],
    handle: async ({ param }) => withETag(200, await library.open(param('path'))),
  });

  api.route({
    id: 'saveUserFile',
    method: 'PUT',
    path: FILE_PATH,
    summary: 'Create a file, or replace the version named in If-Match',
    body: z.strictObject({ content: fileContent }),
    otherStatuses: [201],
    async handle({ param, body, header }) {
      const precondition = { ifMatch: header('if-match'), ifNoneMatch: header('if-none-match') };
      const { file, isNew } = await library.write(param('path'), body.content, precondition);
      return withETag(isNew ? 201 : 200, file);
    },
  });

  api.route({
    id: 'previewPublishedFile',
    method: 'GET',
    path: '/api/user/publish-preview/:path{.+}',
    summary: 'What publishing a file at a level would reveal. Nothing is changed',
    scopes: ['read'],
    query: z.object({ publish: z.enum(PUBLISH_LEVELS) }),
    handle: async ({ param, query }) => ({
      entry: await library.previewPublish(param('path'), query.publish),
    }),
  });

  const search = async ({
    q,
    limit,
    cursor,
  }: z.infer<typeof searchRequest>): Promise<ResponseOf<'searchUserFiles'>> => {
    const { rows, next_cursor } = toPage(
      await library.search(q, limit + 1, cursor),
      limit,
      () => cursor + limit,
    );
    return { results: rows, next_cursor };
  };
  api.command({ type: 'user.search', scopes: ['read'], input: searchRequest, handle: search });
  api.route({
    id: 'searchUserFiles',
    method: 'GET',
    path: '/api/user/search',
    summary: 'Ranked full-text search. Any text is a valid query',
    scopes: ['read'],
    query: searchRequest,
    handle: ({ query }) => search(query),
  });
}

function withETag(status: number, file: OpenedFile): Reply<OpenedFile> {
  return jsonReply(status, file, file.etag ? { etag: file.etag } : {});
}
