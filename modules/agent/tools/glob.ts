import * as z from 'zod/mini';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { locate, ripgrep, searchActions } from './ripgrep.ts';
import type { Tool } from './tool.ts';
import { defineTool } from './tool.ts';

const MAX_FILES = 200;

export function globTool(context: ModuleContext): Tool {
  return defineTool({
    name: 'Glob',
    description:
      'Lists the files whose paths match a pattern such as "**/*.md" or "USER/Health/**". With no path, it looks in USER and the workspace.',
    input: z.object({ pattern: z.string(), path: z.optional(z.string()) }),
    isReadOnly: true,
    actions: ({ pattern, path }, { places }) => searchActions(locate(pattern, path).path, places),

    async run({ pattern, path }, scope) {
      const passes = [['--files', `--iglob=${locate(pattern, path).glob}`]];
      return (
        (await ripgrep(context, { passes, terminator: '\0', maxLines: MAX_FILES }, scope)).join('\n') ||
        'No file matches.'
      );
    },
  });
}
