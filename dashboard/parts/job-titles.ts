import type { ListedTask } from '../../modules/assistant/responses.ts';
import { useData } from '../use-data.ts';

const TASK_PREFIX = 'task-';

/** The list of tasks holds jobs too, and those have no id. */
export function taskIdOf(details: ListedTask['details']): string {
  return 'id' in details ? details.id : '';
}

/** The assistant's tasks run as jobs that are named by an id. This gives their descriptions instead. */
export function useJobTitles(jobs: { name: string }[] = []): (name: string) => string {
  const hasTasks = jobs.some(({ name }) => name.startsWith(TASK_PREFIX));
  const tasks = useData<'listTasks'>(hasTasks ? '/assistant/tasks' : undefined, 'job.').value?.tasks ?? [];
  return (name) => tasks.find(({ details }) => TASK_PREFIX + taskIdOf(details) === name)?.name ?? name;
}
