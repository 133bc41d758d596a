import * as z from 'zod/mini';
import { pageLimit } from '../../../daemon/http/api.ts';
import type { Assistant } from '../assistant.ts';
import { jobNameOf, priority, shortText, type TaskRequest, taskRequest, taskText } from './task.ts';

export function addTaskRoutes(assistant: Assistant): void {
  const { context, tasks } = assistant;
  const { api } = context;
  const create = async (request: TaskRequest) =>
    (await import('./create.ts')).createTask(assistant, request, { created_by: 'owner' });

  api.route({
    id: 'listTasks',
    method: 'GET',
    path: '/assistant/tasks',
    summary: 'Tasks and jobs together. With all=true, the tasks that are over too',
    scopes: ['read'],
    query: z.object({ all: z.optional(z.stringbool()), limit: pageLimit }),
    handle: async ({ query: { all, limit } }) =>
      (await import('./listing.ts')).listTasks(assistant, all ? limit : 0),
  });

  api.route({
    id: 'createTask',
    method: 'POST',
    path: '/assistant/tasks',
    summary: 'Create a task. With neither schedule nor when, it runs at once',
    status: 201,
    body: taskRequest,
    handle: ({ body }) => create(body),
  });

  api.route({
    id: 'createReminder',
    method: 'POST',
    path: '/assistant/reminders',
    summary: 'Create a reminder from a sentence that says when and what',
    status: 201,
    body: z.strictObject({ text: taskText, channel: z.optional(shortText.check(z.toLowerCase())), priority }),
    async handle({ body: { text, ...delivery } }) {
      const { readReminder } = await import('../words/read.ts');
      const { schedule, message } = readReminder(text, context.clock.now(), context.timezone);
      return create({ schedule, action: { type: 'notify', message, ...delivery } });
    },
  });

  api.route({
    id: 'getTask',
    method: 'GET',
    path: '/assistant/tasks/:id',
    summary: 'One task, with its runs',
    scopes: ['read'],
    query: z.object({ limit: pageLimit }),
    async handle({ param, query }) {
      const { describeSchedule } = await import('./listing.ts');
      const task = tasks.find(param('id'));
      return {
        ...task,
        schedule_description: describeSchedule(assistant, task),
        timezone: context.timezone,
        runs: context.need('cron').listRuns(jobNameOf(task), query.limit),
      };
    },
  });

  api.route({
    id: 'cancelTask',
    method: 'DELETE',
    path: '/assistant/tasks/:id',
    summary: 'Cancel a task',
    handle: ({ param }) => tasks.cancel(param('id')),
  });
}
