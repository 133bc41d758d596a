import * as z from 'zod/mini';
import { someText } from '../../../daemon/validate.ts';

const MAX_TEXT_LENGTH = 10_000;

/** A prompt task's conversation belongs to this, followed by the slug of the assistant that runs it. */
export const BACKGROUND_OWNER = 'assistant:';

/** A task that the agent scheduled is `created_by` this, followed by the conversation's id. */
export const AGENT_AUTHOR = 'conversation:';

/** Whether a conversation is with a bot or about an issue, where whoever speaks is not the user. */
export function isStrangers(owner: string): boolean {
  return owner.startsWith('token:') || owner === 'worker';
}

export const taskText = someText.check(z.maxLength(MAX_TEXT_LENGTH));
export const shortText = z.string().check(z.trim(), z.maxLength(200));
export const priority = z.optional(z.enum(['low', 'normal', 'urgent']));
export const ACTION_TYPES = ['notify', 'prompt', 'script'] as const;
/** The field of an action that holds its text. */
export const TEXT_KEY = { notify: 'message', prompt: 'prompt', script: 'command' } as const;

/** A task in the original's shape, as the API and scheduled-tasks.jsonl give it. */
export const taskFields = {
  description: z.optional(taskText),
  schedule: z.nullish(
    z.object({
      type: z.optional(z.enum(['once', 'recurring'])),
      at: z.nullish(shortText),
      cron: z.nullish(shortText),
      until: z.nullish(shortText),
    }),
  ),
  action: z.prefault(
    z.object({
      type: z._default(z.enum(ACTION_TYPES), 'notify'),
      message: z.optional(taskText),
      prompt: z.optional(taskText),
      command: z.optional(taskText),
      model: z.optional(shortText),
      channel: z.optional(shortText.check(z.toLowerCase())),
      priority,
    }),
    {},
  ),
  /** The worker that runs a prompt. Default: the primary assistant. */
  assistant: z.optional(shortText),
};

export const taskRequest = z.strictObject({ ...taskFields, when: z.optional(shortText) });

export type TaskRequest = z.infer<typeof taskRequest>;

export type TaskSchedule =
  { type: 'once'; at: string } | { type: 'recurring'; cron: string; until?: string | undefined };

/** Who made a task, and so what it may do. */
export interface Origin {
  created_by: string;
  /** Where the outside text came from that may have shaped it. */
  outside?: string | undefined;
  /** The rules that a prompt runs with. */
  allow?: string[] | undefined;
  /** Set for a script that the agent scheduled, which runs as the agent's commands do. */
  agent_command?: { approvedEdits: string[]; wasSandboxed: boolean } | undefined;
}

export interface TaskDefinition extends Origin {
  description: string;
  schedule: TaskSchedule;
  action: TaskRequest['action'];
  assistant?: string | undefined;
}

export interface Task extends TaskDefinition {
  id: string;
  status: 'active' | 'completed' | 'cancelled';
  created_at: string;
  last_fired: string | null;
  fire_count: number;
}

const JOB_PREFIX = 'task-';

export function jobNameOf({ id }: Task): string {
  return JOB_PREFIX + id;
}

export function taskIdOf(jobName: string): string {
  return jobName.startsWith(JOB_PREFIX) ? jobName.slice(JOB_PREFIX.length) : '';
}

/** What the scheduler takes as `schedule` and `until`. */
export function timingOf(schedule: TaskSchedule): [expression: string, until: string | undefined] {
  return schedule.type === 'once' ? [schedule.at, undefined] : [schedule.cron, schedule.until];
}
