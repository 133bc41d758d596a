import { existsSync } from 'node:fs';
import { watchFiles } from '../../daemon/config/watch.ts';
import { defineModule } from '../../daemon/modules/contract.ts';
import { arbolSchema, flowIndexPath } from './config.ts';
import type { Engine } from './local/engine.ts';
import { addRoutes } from './routes.ts';

export type { StoredStep } from './local/queue.ts';
export type { FlowOverview, ItemSummary, Overview } from './responses.ts';

export default defineModule({
  name: 'arbol',
  schema: arbolSchema,
  needs: ['cron', 'notify', 'agent'],

  diagnose: async (_, config) => (await import('./diagnose.ts')).diagnoseArbol(config),

  async start(context): Promise<void> {
    // Nothing else loads until there is a flow or a request.
    let engine: Engine | undefined;
    const load = async (): Promise<Engine> => {
      const { Engine } = await import('./local/engine.ts');
      engine ??= new Engine(context);
      return engine;
    };

    addRoutes(context, load);
    context.reportHealth(() => engine?.health() ?? { flows: 0 });
    context.onConfigChange(() => engine?.reload());
    context.onPrune(async (nowMs, keptSince) => {
      if (!context.db.get('SELECT 1 FROM arbol_items UNION ALL SELECT 1 FROM arbol_values')) return;
      const { prune } = await import('./local/retention.ts');
      if (!context.signal.aborted) prune(context.db, nowMs, keptSince);
    });

    const index = flowIndexPath(context.paths.user);
    context.onStop(
      watchFiles([index], context.clock, () => context.background(async () => (await load()).reload())),
    );
    if (existsSync(index)) await load();
    context.whenAvailable('cron', () => void engine?.reload());
    context.onReady(() => engine?.resumeInterrupted());
  },
});
