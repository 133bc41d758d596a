import { defineModule } from '../../daemon/modules/contract.ts';
import { describeFinding } from '../../daemon/validate.ts';
import { promptJobs, readWebhooks, webhooksSchema } from './config.ts';
import { addRoutes } from './routes.ts';
import { Starter } from './starter.ts';
import { DeliveryStore } from './store.ts';

export default defineModule({
  name: 'webhooks',
  schema: webhooksSchema,
  needs: ['cron', 'notify'],

  warnings({ webhook }, config) {
    const { problems, warnings } = readWebhooks(webhook);
    return [
      ...problems.map((problem) => `${config.describe(problem)} That webhook is off.`),
      ...warnings.map(config.describe),
    ];
  },

  start(context): void {
    const { webhooks, problems } = readWebhooks(context.config.webhook);
    const store = new DeliveryStore(context.db);
    const starter = new Starter(context, store, webhooks);

    addRoutes({ context, store, starter, webhooks });
    context.whenAvailable('cron', (cron) => void cron.setJobs('webhooks', promptJobs(webhooks)));
    context.events.on('job.finished', ({ data }) => starter.settleRun(data.run_id, String(data.reason)));
    context.onReady(() => {
      starter.startWaiting();
      // The job counts as running until just after its event.
      context.events.on(
        'job.finished',
        () => store.hasPayloads() && context.clock.after(0, () => starter.startWaiting()),
      );
    });
    context.onPrune((nowMs) => store.prune(nowMs));
    context.reportHealth(() => ({
      webhooks: webhooks.length,
      waiting: store.waiting().length,
      problem: [...problems.map(describeFinding), ...starter.problems].join(' ') || undefined,
    }));
  },
});
