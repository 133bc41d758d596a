import { isoTime } from '../../daemon/clock.ts';
import { resolveUserPath } from '../../daemon/home.ts';
import { defineModule } from '../../daemon/modules/contract.ts';
import { observabilitySchema } from './config.ts';
import { addPostedState, addReports } from './routes.ts';

export type { LifeState } from './responses.ts';

export interface ObservabilityService {
  /** The folder of the user's own dashboard, if the config names one. */
  dashboardDir(): string | undefined;
}

declare module '../../daemon/modules/contract.ts' {
  interface Services {
    observability: ObservabilityService;
  }
}

export default defineModule({
  name: 'observability',
  schema: observabilitySchema,
  needs: ['user-index'],

  start(context): ObservabilityService {
    addReports(context);
    const postedAt = addPostedState(context);
    const startedAt = isoTime(context.clock.now());
    context.reportHealth(() => ({
      module: 'observability',
      enabled: true,
      startedAt,
      lastStateAt: postedAt.state,
      lastEventsAt: postedAt.events,
    }));
    // It reads its settings each time that it needs them.
    context.onConfigChange(() => {});

    return {
      dashboardDir() {
        const { dashboard_dir, dashboard_path } = context.config.observability;
        const folder = dashboard_dir ?? dashboard_path;
        return folder && resolveUserPath(context.paths.home, folder, context.env);
      },
    };
  },
});
