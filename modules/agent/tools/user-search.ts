import * as z from 'zod/mini';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { integerBetween } from '../../../daemon/validate.ts';
import type { Tool } from './tool.ts';
import { defineTool } from './tool.ts';

export function userSearchTool(context: ModuleContext): Tool {
  return defineTool({
    name: 'UserSearch',
    description:
      "Ranked full-text search of the user's Markdown files. Give a few plain words. " +
      'Returns the best files, each with an excerpt; Read one for the rest.',
    input: z.object({ query: z.string(), limit: z.optional(integerBetween(1, 50)) }),
    isReadOnly: true,

    async run({ query, limit = 10 }, { session: { places, permissions } }) {
      const index = context.use('user-index');
      if (!index) throw new Error('The index is not running. Use Grep instead.');

      const results = (await index.search(query, limit))
        .filter(({ path }) => permissions.mayShow(places.resolve(`USER/${path}`)))
        .map(({ path, title, excerpt }) => `USER/${path} (${title})\n${excerpt}`);
      return results.join('\n\n') || 'No file has those words.';
    },
  });
}
