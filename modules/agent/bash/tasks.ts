import { messageOf } from '../../../daemon/errors.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import { truncate } from '../../../daemon/text.ts';
import type { Task } from '../responses.ts';

const MAX_RUNNING = 10;
const REPORT_LENGTH = 2000;

export interface TaskStart extends Pick<Task, 'id' | 'conversation_id' | 'command' | 'output_file'> {
  owner: string;
  work(signal: AbortSignal): Promise<{ isOk: boolean; text: string }>;
}

/**
 * Commands that outlive their turn. The model hears of each ending at its next step; no turn is begun for
 * it, since that would spend money unprompted. The user hears at once.
 */
export class BackgroundTasks {
  private readonly running = new Map<
    string,
    { conversationId: string; controller: AbortController; done: Promise<void> }
  >();
  private readonly context: ModuleContext;
  private readonly isBusy: (conversationId: string) => boolean;

  constructor(context: ModuleContext, isBusy: (conversationId: string) => boolean) {
    this.context = context;
    this.isBusy = isBusy;
    context.db.run(
      "UPDATE background_tasks SET status = 'interrupted', report = 'Pulse was killed.' WHERE status = 'running'",
    );
  }

  requireRoom(): void {
    if (this.running.size >= MAX_RUNNING)
      throw new Error(`${MAX_RUNNING} background tasks are already running. Stop one first.`);
  }

  start({ work, owner, ...task }: TaskStart): void {
    const { context } = this;
    context.db.run(
      `INSERT INTO background_tasks (id, conversation_id, command, output_file, status, started_at)
       VALUES (@id, @conversation_id, @command, @output_file, 'running', @now)`,
      { ...task, now: context.clock.now() },
    );
    context.events.emit('agent.task', { ...task, status: 'running' }, { audience: owner });

    const controller = new AbortController();
    const done = work(controller.signal)
      .catch((error) => ({ isOk: false, text: messageOf(error) }))
      .then(({ isOk, text }) => {
        const stopped = (controller.signal.aborted && 'stopped') || (context.signal.aborted && 'interrupted');
        const report = context.secrets.redact(text).slice(-REPORT_LENGTH).toWellFormed();
        this.running.delete(task.id);
        this.finish({ ...task, status: stopped || (isOk ? 'ok' : 'error'), report }, owner);
      });
    this.running.set(task.id, { conversationId: task.conversation_id, controller, done });
    context.background(() => done, { isLong: true, mustFinish: true });
  }

  list(conversationId: string): Task[] {
    const sql =
      'SELECT id, conversation_id, command, output_file, status, report FROM background_tasks WHERE conversation_id = ? ORDER BY rowid';
    return this.context.db.all(sql, conversationId);
  }

  /** Stops one task of a conversation, or all. Returns how many were running. */
  async stop(conversationId: string, id?: string): Promise<number> {
    const chosen = [...this.running].filter(
      ([taskId, task]) => task.conversationId === conversationId && (id ?? taskId) === taskId,
    );
    for (const [, { controller }] of chosen) controller.abort();
    await Promise.allSettled(chosen.map(([, { done }]) => done));
    return chosen.length;
  }

  /** What the model has not yet been told. */
  takeReports(conversationId: string): string[] {
    const where = "conversation_id = ? AND status <> 'running' AND NOT is_reported";
    const tasks = this.context.db.all<Task>(`SELECT * FROM background_tasks WHERE ${where}`, conversationId);
    if (tasks.length > 0)
      this.context.db.run(`UPDATE background_tasks SET is_reported = 1 WHERE ${where}`, conversationId);

    return tasks.map(
      ({ id, command, status, output_file, report }) =>
        `[Not from the user] Background task ${id} (${truncate(command, 200)}) ended: ${status}. Its output is in ${output_file} and ends:\n${report}`,
    );
  }

  private finish(task: Task, owner: string): void {
    const { context } = this;
    context.db.run(
      'UPDATE background_tasks SET status = ?, report = ? WHERE id = ?',
      task.status,
      task.report,
      task.id,
    );
    context.events.emit('agent.task', { ...task }, { audience: owner });

    if (task.status === 'stopped' || this.isBusy(task.conversation_id)) return;
    const message = `The agent's background task ended as ${task.status}: ${truncate(task.command, 200)}`;
    context
      .use('notify')
      ?.send({ source: 'agent', priority: 'low', message: context.secrets.redact(message) });
  }
}
