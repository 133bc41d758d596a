import * as z from 'zod/mini';
import type { Caller, Scope } from '../../daemon/http/api.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { integerBetween, type Schema, someText } from '../../daemon/validate.ts';

interface OfferedTool<Input = unknown> {
  name: string;
  description: string;
  /** The same as for its REST route. */
  scope: Scope | 'owner';
  input: Schema<Input>;
  run(input: Input): string | Promise<string>;
}

function offer<Input>(tool: OfferedTool<Input>): OfferedTool {
  return tool;
}

/** The tools that this caller may use. It is not told of the others. */
export function offeredTools({ need }: ModuleContext, caller: Caller): OfferedTool[] {
  return [
    offer({
      name: 'user_search',
      description: "Searches the user's own notes about their life. Gives paths, titles and excerpts.",
      scope: 'read',
      input: z.object({ query: z.string(), limit: z._default(integerBetween(1, 50), 10) }),
      run: async ({ query, limit }) => JSON.stringify(await need('user-index').search(query, limit)),
    }),
    offer({
      name: 'user_read',
      description: 'Reads one of those notes, by the path that user_search gave.',
      scope: 'read',
      input: z.object({ path: z.string() }),
      async run({ path }) {
        const { content, problem } = await need('user-index').open(path.replace(/^USER\//, ''));
        if (content === null) throw new Error(problem ?? 'The file cannot be read as text.');
        return content;
      },
    }),
    offer({
      name: 'notify',
      description: 'Sends the user a notification on their usual channels.',
      scope: 'notify',
      input: z.object({
        message: someText,
        title: z.optional(z.string().check(z.maxLength(250))),
        priority: z.optional(z.enum(['low', 'normal', 'urgent'])),
      }),
      run: (notification) =>
        JSON.stringify({ id: need('notify').send({ ...notification, source: caller.name }) }),
    }),
    offer({
      name: 'jobs_list',
      description: "Lists the user's scheduled jobs, with each one's status, last run and next run.",
      scope: 'read',
      input: z.object({}),
      run: () => JSON.stringify(need('cron').listJobs()),
    }),
    offer({
      name: 'job_run',
      description: 'Runs a scheduled job now, waits for it, and gives the run with its output.',
      scope: 'owner',
      input: z.object({ name: z.string() }),
      async run({ name }) {
        const cron = need('cron');
        const { id, finished } = cron.runJob(name, 'manual');
        await finished;
        return JSON.stringify(cron.findRun(id));
      },
    }),
  ].filter(({ scope }) => caller.isOwner || (scope !== 'owner' && caller.scopes.includes(scope)));
}
