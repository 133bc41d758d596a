import * as z from 'zod/mini';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { integerBetween } from '../../../daemon/validate.ts';
import { locate, ripgrep, searchActions } from './ripgrep.ts';
import type { Tool } from './tool.ts';
import { defineTool } from './tool.ts';

const MODE_ARGUMENTS = {
  content: ['--line-number', '--max-columns=500', '--max-columns-preview'],
  files_with_matches: ['--files-with-matches'],
  count: ['--count'],
};

export function grepTool(context: ModuleContext): Tool {
  return defineTool({
    name: 'Grep',
    description:
      'Finds the lines that match a regular expression, in ripgrep syntax. With no path, it looks in USER and the workspace. ' +
      'glob filters file names, -i ignores case and -C adds lines of context.',
    input: z.object({
      pattern: z.string(),
      path: z.optional(z.string()),
      glob: z.optional(z.string()),
      output_mode: z.optional(z.enum(['content', 'files_with_matches', 'count'])),
      '-i': z.optional(z.boolean()),
      '-C': z.optional(integerBetween(0, 20)),
      head_limit: z.optional(integerBetween(1, 1000)),
    }),
    isReadOnly: true,
    actions: ({ glob, path }, { places }) => searchActions(glob ? locate(glob, path).path : path, places),

    async run(
      { pattern, path, glob, output_mode: mode = 'content', head_limit: maxLines = 200, ...flags },
      scope,
    ) {
      const args = [
        ...MODE_ARGUMENTS[mode],
        '--with-filename',
        '--crlf',
        `--regexp=${pattern}`,
        `--context=${flags['-C'] ?? 0}`,
        ...(flags['-i'] ? ['--ignore-case'] : []),
        ...(glob ? [`--iglob=${locate(glob, path).glob}`] : []),
      ];
      // ripgrep knows UTF-8 and UTF-16 by itself. Windows-1252 differs from those only past ASCII.
      const passes = /[^ -~]/.test(pattern) ? [args, [...args, '--encoding=windows-1252']] : [args];
      const terminator = mode === 'files_with_matches' ? '\0' : '\n';
      return (
        (await ripgrep(context, { passes, terminator, maxLines }, scope)).join('\n') || 'Nothing matches.'
      );
    },
  });
}
