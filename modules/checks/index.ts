import { isTable, valueAt } from '../../daemon/config/conform.ts';
import { defineModule } from '../../daemon/modules/contract.ts';
import { CHECK_NAMES, CHECK_SCHEMAS, type CheckName, checksSchema } from './config.ts';
import { addRoutes } from './routes.ts';
import { readSettings } from './settings.ts';
import { CheckStore } from './store.ts';

export interface ChecksService {
  /** Whether the config has a table for this check. */
  isConfigured(name: CheckName): boolean;
}

declare module '../../daemon/modules/contract.ts' {
  interface Services {
    checks: ChecksService;
  }
}

/** The checks run in processes of their own. This is what they need of the daemon: memory, and the model. */
export default defineModule({
  name: 'checks',
  schema: checksSchema,
  needs: ['notify', 'agent'],

  warnings: (_, config) =>
    CHECK_NAMES.flatMap((name) => {
      const { problems, warnings } = readSettings<unknown>(name, CHECK_SCHEMAS[name], config);
      return [...problems.map((problem) => `${problem} The ${name} check cannot run.`), ...warnings];
    }),

  start(context): ChecksService {
    const store = new CheckStore(context.db);
    context.whenAvailable('notify', (outbox) => outbox.onReceipt((receipt) => store.commit(receipt)));
    context.onPrune((nowMs) => store.prune(nowMs));
    // Each check reads its own settings when it runs.
    context.onConfigChange(() => {});
    addRoutes(context, store);
    return { isConfigured: (name) => isTable(valueAt(context.config.checks, name)) };
  },
});
