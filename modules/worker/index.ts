import { isTable, valueAt } from '../../daemon/config/conform.ts';
import { messageOf } from '../../daemon/errors.ts';
import { type Diagnosis, defineModule } from '../../daemon/modules/contract.ts';
import type { JobType } from '../cron/index.ts';
import { workerSchema } from './config.ts';
import { appJwt, findCredentials } from './credentials.ts';
import { TaskStore } from './store.ts';
import { Worker } from './worker.ts';

export type { PollReport } from './responses.ts';

const JOB = 'github-work';

export default defineModule({
  name: 'worker',
  schema: workerSchema,
  needs: ['agent', 'cron', 'notify'],

  warnings({ worker }, { table }) {
    const agent = valueAt(table, 'agent');
    const isTrusted = isTable(agent) && [valueAt(agent, 'trusted_sources')].flat().includes('github');
    return !isTrusted && worker.allow.some((rule) => /^(Bash|Edit|Write)\b/.test(rule))
      ? [
          'An issue is outside text, so the worker runs no command and writes no file, whatever its allow says, until trusted_sources under [agent] has "github".',
        ]
      : [];
  },

  diagnose(settings, { env, paths }): Diagnosis[] {
    try {
      const credentials = findCredentials(settings, env, paths.home);
      if (typeof credentials !== 'string') appJwt(credentials, Date.now());
      return [{ level: 'ok', message: 'The worker has credentials for GitHub.' }];
    } catch (error) {
      return [{ level: 'error', message: 'The worker cannot take issues.', fix: messageOf(error) }];
    }
  },

  start(context): void {
    const store = new TaskStore(context.db);
    const worker = new Worker(context, store);

    // A failure shows in health, and is not the job's: an hour offline would trip it, and stop the worker.
    const poll: JobType = async () => {
      const { taken, problems } = await worker.poll();
      return {
        output: [...taken.map(({ repo, number }) => `Took ${repo}#${number}.`), ...problems].join('\n'),
      };
    };
    const schedule = (): void =>
      context
        .use('cron')
        ?.setJobs('worker', [{ name: JOB, type: JOB, schedule: context.config.worker.schedule, output: [] }]);

    context.whenAvailable('cron', (cron) => {
      const unregister = cron.registerType(JOB, poll);
      schedule();
      return () => {
        context.use('cron')?.setJobs('worker', []);
        unregister();
      };
    });
    context.api.route({
      id: 'pollIssues',
      method: 'POST',
      path: '/api/worker/poll',
      summary: 'Look for issues now. The work on those taken goes on afterwards',
      handle: () => worker.poll(),
    });
    context.onReady(() => worker.recover());
    context.onConfigChange(schedule);
    context.onPrune((_, keptSince) => store.prune(keptSince));
    context.reportHealth(() => worker.health());
  },
});
