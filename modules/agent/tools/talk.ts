import * as z from 'zod/mini';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { someText } from '../../../daemon/validate.ts';
import type { Turn } from '../extension.ts';
import { QUESTION_TOOL } from '../permissions/approvals.ts';
import type { Tool } from './tool.ts';
import { defineTool } from './tool.ts';

// The tools by which the agent keeps the user informed.

const MAX_NOTIFICATIONS_PER_TURN = 5;

const todoSchema = z.object({
  content: someText.check(z.maxLength(500)),
  status: z.enum(['pending', 'in_progress', 'completed']),
  activeForm: z.optional(z.string()),
});

type Todo = z.infer<typeof todoSchema>;

export function describeTodos(json: string): string {
  const marks = { pending: ' ', in_progress: '>', completed: 'x' };
  const todos: Todo[] = JSON.parse(json);
  return todos.map(({ content, status }) => `[${marks[status]}] ${content}`).join('\n');
}

export function todoWriteTool(saveTodos: (turn: Turn, todos: Todo[]) => void): Tool {
  return defineTool({
    name: 'TodoWrite',
    description: 'Replaces your to-do list for work of several steps. The user sees it.',
    input: z.object({ todos: z.array(todoSchema).check(z.maxLength(50)) }),
    isReadOnly: true,
    isDeferred: true,

    async run({ todos }, { session }) {
      saveTodos(session, todos);
      return 'The list is saved.';
    },
  });
}

export function askUserTool(
  ask: (
    turn: Turn,
    question: { input: unknown; reason: string },
  ) => Promise<{ decision: string; answer?: string | undefined }>,
): Tool {
  return defineTool({
    name: QUESTION_TOOL,
    description:
      'Asks the user to choose or explain, and waits for the answer. Use it only when you cannot go on without one.',
    input: z.object({
      questions: z
        .array(
          z.object({
            question: someText,
            header: z.optional(z.string()),
            options: z.optional(
              z.array(z.object({ label: z.string(), description: z.optional(z.string()) })),
            ),
            multiSelect: z.optional(z.boolean()),
          }),
        )
        .check(z.minLength(1), z.maxLength(4)),
    }),
    isReadOnly: true,
    isDeferred: true,
    isAvailable: ({ permissions: { policy } }) => !policy.isUnattended && policy.mode !== 'dontAsk',

    async run(input, { session }) {
      const reason = input.questions.map(({ question }) => question).join('\n');
      const { decision, answer } = await ask(session, { input, reason });

      if (!answer)
        throw new Error(
          decision === 'expired' ? 'The user did not answer in time.' : 'The user gave no answer.',
        );
      session.outside.noteUrls(answer);
      return `The user answered: ${answer}`;
    },
  });
}

/** `countOf` counts this notification among those of the turn that the user began. */
export function notifyTool(context: ModuleContext, countOf: (turn: Turn) => number): Tool {
  return defineTool({
    name: 'Notify',
    description: 'Sends the user a notification on their own channels, such as their phone.',
    input: z.object({
      message: someText.check(z.maxLength(10_000)),
      title: z.optional(z.string().check(z.maxLength(250))),
      channels: z.optional(z.array(z.string()).check(z.maxLength(10))),
      priority: z.optional(z.enum(['low', 'normal', 'urgent'])),
    }),
    isReadOnly: false,
    isDeferred: true,
    actions: ({ priority, channels }) => [
      {
        kind: 'tool',
        byDefault: 'attended',
        risk: priority === 'urgent' || channels ? 'an urgent or redirected notification' : undefined,
      },
    ],

    async run(input, { session }) {
      if (countOf(session) > MAX_NOTIFICATIONS_PER_TURN)
        throw new Error(
          `A turn may send ${MAX_NOTIFICATIONS_PER_TURN} notifications. Put the rest in your answer.`,
        );
      const outbox = context.use('notify');
      if (!outbox) throw new Error('The outbox is not running.');

      const id = outbox.send({
        ...input,
        message: context.secrets.redact(input.message),
        source: 'agent',
      });
      return `It is in the outbox, as ${id}.`;
    },
  });
}
