import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Core } from '../session.ts';

export const MEMORY_FOLDER = 'MEMORY';

const NAME = 'pulse-memory';

/** Keeps the nightly consolidation on the scheduler for as long as there is a memory and a model. */
export function scheduleConsolidation(core: Core): void {
  const { context, gateway } = core;
  const update = (): void => {
    const isWanted =
      context.config.agent.consolidate_memory &&
      gateway.isConfigured &&
      existsSync(join(context.paths.user, MEMORY_FOLDER));
    const job = { name: NAME, type: 'memory', schedule: '30 3 * * *' };
    context.use('cron')?.setJobs('agent', isWanted ? [job] : []);
  };

  context.whenAvailable('cron', (cron) => {
    const unregister = cron.registerType('memory', async (request) =>
      (await import('./consolidate.ts')).consolidateMemory(core, request),
    );
    update();
    return () => {
      cron.setJobs('agent', []);
      unregister();
    };
  });
  context.onConfigChange(update);
  context.events.on(
    'user.file.updated',
    ({ data }) => String(data.path).startsWith(`${MEMORY_FOLDER}/`) && update(),
  );
}
