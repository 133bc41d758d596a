import { existsSync } from 'node:fs';
import { watchFiles } from '../../daemon/config/watch.ts';
import { defineModule } from '../../daemon/modules/contract.ts';
import type { Turn } from '../agent/index.ts';
import { Assistant } from './assistant.ts';
import { assistantSchema } from './config.ts';
import { assistantJobType } from './jobs.ts';
import { addRoutes } from './routes.ts';
import { JOB_TYPE } from './routine-jobs.ts';
import { addTaskRoutes } from './tasks/routes.ts';
import { BACKGROUND_OWNER } from './tasks/task.ts';
import { taskTools } from './tasks/tools.ts';

export type { Agenda } from './agenda.ts';

export default defineModule({
  name: 'assistant',
  schema: assistantSchema,
  needs: ['agent', 'chat', 'checks', 'cron', 'notify', 'user-index', 'voice'],

  async diagnose({ da }, config) {
    const { RosterReader } = await import('./identity/roster.ts');
    const { problems } = new RosterReader(config.paths.user).read(da.primary);
    return problems.map((message) => ({ level: 'error', message, fix: 'Correct the file.' }));
  },

  start(context): void {
    const assistant = new Assistant(context);
    const { tasks } = assistant;

    context.whenAvailable('cron', (cron) => {
      const unregister = cron.registerType(JOB_TYPE, assistantJobType(assistant));
      tasks.schedule(cron);
      return () => {
        // The scheduler keeps the slots of a job that is away, and catches up when it is back.
        cron.setJobs(JOB_TYPE, []);
        unregister();
      };
    });
    plugIntoAgent(assistant);
    context.whenAvailable('voice', (voice) =>
      voice.registerMainVoice(async () => (await assistant.identity()).voice),
    );

    context.onReady(async () => {
      const stopWatching = watchFiles(tasks.originalFiles, context.clock, () =>
        context.background(() => importOriginalTasks(assistant)),
      );
      context.onStop(stopWatching);
      tasks.settle();
      await importOriginalTasks(assistant);
    });
    for (const type of ['job.finished', 'job.abandoned'] as const)
      context.events.on(type, ({ data }) => tasks.settleAfterRun(data.name));
    context.events.on('config.*', () => {
      assistant.heartbeatPause = undefined;
    });
    context.onConfigChange(() => tasks.schedule());
    context.onPrune((_, keptSince) => {
      tasks.settle();
      tasks.store.prune(keptSince);
    });

    context.reportHealth(() => ({
      scheduled_tasks: tasks.store.activeCount(),
      warnings: assistant.state.get('task_file_problems') ?? [],
      problem:
        [assistant.heartbeatPause, ...assistant.identityProblems()].filter(Boolean).join(' ') || undefined,
    }));
    addRoutes(assistant);
    addTaskRoutes(assistant);
  },
});

function plugIntoAgent(assistant: Assistant): void {
  const { whenAvailable } = assistant.context;
  // Only a task can speak as a worker. Every other conversation is the primary's.
  const identityIn = async ({ owner }: Turn) => {
    const { primary, workers } = await assistant.roster();
    return workers.find(({ slug }) => owner === BACKGROUND_OWNER + slug) ?? primary;
  };

  for (const tool of taskTools(assistant)) whenAvailable('agent', (agent) => agent.registerTool(tool));
  whenAvailable('agent', (agent) =>
    agent.registerPromptSection({
      name: 'Identity',
      text: async (session) =>
        (await import('./identity/prompt.ts')).identityPrompt(await identityIn(session)),
    }),
  );
  whenAvailable('agent', (agent) =>
    agent.registerGuard(async (call, session) =>
      (await import('./identity/autonomy.ts')).objectionTo(call, session, await identityIn(session)),
    ),
  );
}

async function importOriginalTasks(assistant: Assistant): Promise<void> {
  const { tasks, state, context } = assistant;
  if (!tasks.originalFiles.some(existsSync) && !state.get('task_file_problems')?.length) return;

  const { importTaskFiles } = await import('./tasks/original-file.ts');
  if (!context.signal.aborted) importTaskFiles(assistant);
}
