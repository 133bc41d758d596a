import { randomUUID } from 'node:crypto';
import * as z from 'zod/mini';
import type { ChildResult } from '../../../daemon/children.ts';
import { HOUR_MS, MINUTE_MS, SECOND_MS } from '../../../daemon/clock.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { integerBetween, someText } from '../../../daemon/validate.ts';
import { CommandOutput } from '../bash/output.ts';
import type { Shell } from '../bash/sandbox.ts';
import type { BackgroundTasks } from '../bash/tasks.ts';
import type { Tool } from './tool.ts';
import { defineTool, type ToolScope } from './tool.ts';

const DEFAULT_TIMEOUT_MS = 2 * MINUTE_MS;
const LONGEST_TIMEOUT_MS = 10 * MINUTE_MS;
const BACKGROUND_TIMEOUT_MS = 2 * HOUR_MS;

/** What these print was written by someone else. */
const FETCHING_PROGRAM =
  /^(curl|wget|gh|glab|http|https|xh|lynx|w3m|links|yt-dlp|nc|ncat|ssh|mail|mutt|himalaya)( |$)/;

export function bashTool(context: ModuleContext, shell: Shell, tasks: BackgroundTasks): Tool {
  return defineTool({
    name: 'Bash',
    description:
      'Runs a bash command in the workspace, in a new shell each time. timeout is in ms (default 2 minutes, at most 10). ' +
      'With run_in_background it returns at once, and you are told when it ends. Prefer the file tools for files.',
    input: z.object({
      command: someText.check(z.maxLength(50_000)),
      description: z.optional(z.string()),
      timeout: z.optional(integerBetween(1, BACKGROUND_TIMEOUT_MS)),
      run_in_background: z.optional(z.boolean()),
    }),
    isReadOnly: false,

    async actions({ command }, { places }) {
      const [{ analyseCommand }, isSandboxed] = await Promise.all([
        import('../bash/analyse.ts'),
        shell.isSandboxed(),
      ]);
      return analyseCommand(command, places, isSandboxed);
    },

    async run({ command, timeout, run_in_background }, scope) {
      const { session, actions } = scope;
      if (run_in_background && session.permissions.policy.isUnattended)
        throw new Error('A scheduled run cannot leave a command running.');
      if (run_in_background) tasks.requireRoom();

      for (const text of actions.flatMap((action) => (action.kind === 'command' ? action.disguises : []))) {
        const program = FETCHING_PROGRAM.exec(text)?.[1];
        if (program) session.outside.mark(program);
      }

      const id = randomUUID().slice(0, 8);
      const output = new CommandOutput(context.paths, id);
      if (!run_in_background) {
        const timeoutMs = Math.min(timeout ?? DEFAULT_TIMEOUT_MS, LONGEST_TIMEOUT_MS);
        const { isOk, text } = await execute(shell, { command, timeoutMs, output, keepFile: false }, scope);
        if (isOk) return text;
        throw new Error(text);
      }

      tasks.start({
        id,
        conversation_id: session.rootConversationId,
        owner: session.owner,
        command,
        output_file: output.file,
        work: (signal) =>
          execute(
            shell,
            { command, timeoutMs: timeout ?? BACKGROUND_TIMEOUT_MS, output, keepFile: true },
            { ...scope, signal },
          ),
      });
      return `Started background task ${id}. Its output goes to ${output.file}. TaskStop ends it.`;
    },
  });
}

async function execute(
  shell: Shell,
  {
    command,
    timeoutMs,
    output,
    keepFile,
  }: { command: string; timeoutMs: number; output: CommandOutput; keepFile: boolean },
  { session: { places, permissions }, actions, signal }: ToolScope,
): Promise<{ isOk: boolean; text: string }> {
  let result: ChildResult;
  let printed: string;
  try {
    result = await shell.run({
      command,
      places,
      permissions,
      actions,
      timeoutMs,
      signal,
      attach: output.attach,
    });
  } finally {
    printed = output.finish({ keepFile });
  }

  const endings = {
    exited: result.exitCode === 0 ? '' : `Exit code ${result.exitCode ?? result.killedBy}.`,
    timeout: `Timed out after ${timeoutMs / SECOND_MS} s, and was killed.`,
    aborted: 'Stopped.',
    failed: result.stderr,
  };
  const failure = endings[result.ending];
  return { isOk: failure === '', text: [printed.trimEnd(), failure].filter(Boolean).join('\n') };
}

export function taskStopTool(tasks: BackgroundTasks): Tool {
  return defineTool({
    name: 'TaskStop',
    description: 'Ends a background task that Bash started.',
    input: z.object({ task_id: z.string() }),
    isReadOnly: false,
    isDeferred: true,
    actions: () => [],

    async run({ task_id }, { session }) {
      if ((await tasks.stop(session.rootConversationId, task_id)) > 0) return `Stopped ${task_id}.`;
      throw new Error('No task with that id is running in this conversation.');
    },
  });
}
