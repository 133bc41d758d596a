import * as z from 'zod/mini';
import { truncate } from '../../../daemon/text.ts';
import type { Action, Tool, Turn } from '../../agent/index.ts';
import type { Assistant } from '../assistant.ts';
import { ACTION_TYPES, AGENT_AUTHOR, isStrangers, priority, shortText, TEXT_KEY, taskText } from './task.ts';

const scheduleInput = z.object({
  when: shortText,
  type: z._default(z.enum(ACTION_TYPES), 'notify'),
  text: taskText,
  channel: z.optional(shortText.check(z.toLowerCase())),
  priority,
  allow: z.optional(z.array(shortText).check(z.maxLength(20))),
});

/** A bot must not see the user's tasks, nor leave one behind that outlives its token. */
const isForUser = ({ owner }: Turn): boolean => !isStrangers(owner);

/** A task must not breed tasks, and a subagent must not get out of its narrower rights through one. */
const isWithUser = (session: Turn): boolean =>
  isForUser(session) && session.depth === 0 && !session.permissions.policy.isUnattended;

export function taskTools(assistant: Assistant): Tool[] {
  const { need } = assistant.context;

  const schedule: Tool<z.infer<typeof scheduleInput>> = {
    name: 'ScheduleTask',
    description:
      'Schedules a reminder or a task. when is plain words in the user\'s zone ("in 20 minutes", "tomorrow at 9am", ' +
      '"every weekday at 08:30 until 1 July", "every other Friday", "first Monday of the month", "every 8 hours for 7 days ' +
      'starting Monday") or a cron expression. Put all of the timing in when: text is not read for times. text is the message (type notify), what you will ' +
      'then be asked (prompt) or a bash command (script). A prompt can only read, unless allow lists permission ' +
      'rules that this conversation has. Only priority urgent gets through quiet hours. Tell the user the time that comes back.',
    input: scheduleInput,
    isReadOnly: false,
    isDeferred: true,
    isAvailable: isWithUser,

    async actions({ type, text, allow = [] }, session) {
      const { allow: held } = await need('agent').standingRights();
      const lacking = allow.find((rule) => !held.includes(rule));
      if (lacking)
        throw new Error(
          `This conversation does not have the rule ${lacking} for good, so a task cannot have it.`,
        );
      const standsFor = { notify: 'Notify', script: 'Bash', prompt: undefined }[type];
      if (standsFor && !session.mayUse(standsFor))
        throw new Error(`A ${type} task needs ${standsFor}, which may not be used here.`);

      // A prompt spends money each time, with nobody watching.
      const byDefault = type === 'prompt' ? 'ask' : 'attended';
      const own: Action = { kind: 'tool', subject: type, byDefault, risk: 'scheduling a task' };
      return type === 'script' ? [own, ...(await need('agent').commandActions(text, session))] : [own];
    },

    async run({ when, type, text, channel, priority, allow }, { session, actions }) {
      const { createTask } = await import('./create.ts');
      const approvedEdits = actions.flatMap((action) => (action.kind === 'edit' ? action.target.real : []));
      const { id, understood, warnings } = await createTask(
        assistant,
        { when, action: { type, channel, priority, [TEXT_KEY[type]]: text } },
        {
          created_by: AGENT_AUTHOR + session.conversationId,
          outside: session.outside.source() ?? undefined,
          allow,
          agent_command:
            type === 'script'
              ? { approvedEdits, wasSandboxed: await need('agent').isSandboxed() }
              : undefined,
        },
      );
      return [`Scheduled as ${id}: ${understood}.`, ...warnings].join(' ');
    },
  };

  const list: Tool = {
    name: 'ListTasks',
    description: 'Lists the active reminders and tasks, with their ids and times.',
    input: z.object({}),
    isReadOnly: true,
    isDeferred: true,
    isAvailable: isForUser,

    async run(_, { session }) {
      const { tasks } = (await import('./listing.ts')).listTasks(assistant);
      const lines = tasks.flatMap(({ details: task, schedule_description }) => {
        if (!('action' in task)) return [];
        if (task.outside) session.outside.mark(task.outside);
        return `${task.id} (${task.action.type}; ${schedule_description}): ${truncate(task.description, 200)}`;
      });
      return lines.join('\n') || 'There are no tasks.';
    },
  };

  const cancel: Tool<{ id: string }> = {
    name: 'CancelTask',
    description: 'Cancels a reminder or a task, by the id that ListTasks gives.',
    input: z.object({ id: shortText }),
    isReadOnly: false,
    isDeferred: true,
    isAvailable: isWithUser,
    actions: () => [{ kind: 'tool', byDefault: 'attended', risk: 'cancelling a task' }],
    run: async ({ id }) => `The task is ${assistant.tasks.cancel(id).status}.`,
  };

  return [schedule, list, cancel];
}
