import { hash } from 'node:crypto';
import { relative } from 'node:path';
import * as z from 'zod/mini';
import { DAY_MS } from '../../../daemon/clock.ts';
import { parseConfig } from '../../../daemon/config/conform.ts';
import { messageOf } from '../../../daemon/errors.ts';
import { requireShallowJson } from '../../../daemon/json.ts';
import { readTextFile } from '../../../daemon/text-file.ts';
import { describeFinding } from '../../../daemon/validate.ts';
import type { Assistant } from '../assistant.ts';
import { defineTask, storeTask } from './create.ts';
import { shortText, taskFields } from './task.ts';

const LISTED_PROBLEMS = 20;

/** The original never ran its tasks, so its file may hold commands that nobody expects any more. */
const STALE_MS = 7 * DAY_MS;

const lineSchema = z.object({
  ...taskFields,
  id: z.optional(z.string().check(z.regex(/^[\w.-]{1,100}$/, 'Use only letters, digits and hyphens'))),
  created_by: z._default(shortText, 'file'),
  status: z._default(z.enum(['active', 'completed', 'cancelled']), 'active'),
});

/** Takes in new lines of scheduled-tasks.jsonl, and cancellations. The files are never written. */
export function importTaskFiles(assistant: Assistant): void {
  const { context, tasks, state } = assistant;
  if (!context.use('cron')) return;

  const problems: string[] = [];
  const ids: string[] = [];
  const noting = (where: string, work: () => void): void => {
    try {
      work();
    } catch (error) {
      problems.push(`${where} was left out. ${messageOf(error)}`);
    }
  };

  context.db.transaction(() => {
    for (const path of tasks.originalFiles) {
      const name = relative(context.paths.home, path);
      noting(name, () => {
        const text = readTextFile(path, (warning) => problems.push(warning));
        for (const [index, line] of (text ?? '').split('\n').entries())
          if (line.trim())
            noting(`Line ${index + 1} of ${name}`, () => ids.push(importLine(assistant, line.trim())));
      });
    }
    // A file in mid-rewrite, or a spoilt line, must not make Pulse forget that a task has run.
    tasks.store.markInFile(ids, { keepOthers: problems.length > 0 || ids.length === 0 });
  });

  const known = state.get('task_file_problems') ?? [];
  const listed = problems.slice(0, LISTED_PROBLEMS).map((problem) => context.secrets.redact(problem));
  for (const problem of listed) if (!known.includes(problem)) context.log.warn('%s', problem);
  state.set('task_file_problems', listed);
  tasks.schedule();
  tasks.settle();
}

function importLine(assistant: Assistant, line: string): string {
  const { store } = assistant.tasks;
  const nowMs = assistant.context.clock.now();
  const parsed = parseConfig(lineSchema, parseJson(line));
  if (!parsed.ok) throw new Error(parsed.problems.map(describeFinding).join(' '));

  const { id = hash('sha256', line).slice(0, 16), status, created_by, ...request } = parsed.value;
  if (status !== 'active') store.end(id, status, nowMs);
  if (status !== 'active' || store.find(id)) return id;

  const definition = defineTask(assistant, request, { created_by });
  const { schedule, action } = definition;
  if (schedule.type === 'once' && action.type !== 'notify' && nowMs - Date.parse(schedule.at) > STALE_MS)
    throw new Error(`Its ${action.type} was due over a week ago. Give it a new time, or remove it.`);
  storeTask(assistant, id, definition);
  return id;
}

function parseJson(line: string): unknown {
  requireShallowJson(line);
  try {
    return JSON.parse(line, (_, value) => value ?? undefined);
  } catch {
    throw new Error('It is not valid JSON. Write each task as one object on one line.');
  }
}
