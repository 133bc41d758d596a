import * as z from 'zod/mini';
import { textReply } from '../../daemon/http/replies.ts';
import { defineModule } from '../../daemon/modules/contract.ts';
import { described, integerBetween } from '../../daemon/validate.ts';
import { keepDailySnapshots } from './daily-snapshot.ts';
import { tellOfMishaps } from './mishaps.ts';

const upkeepSchema = z.object({
  upkeep: z.prefault(
    z.object({
      enabled: z.optional(z.boolean()),
      keep_snapshots: described(
        z._default(integerBetween(1, 365), 7),
        'How many daily snapshots of the database are kept.',
      ),
    }),
    {},
  ),
});

export default defineModule({
  name: 'upkeep',
  schema: upkeepSchema,
  needs: ['cron', 'notify'],

  start(context) {
    const snapshotProblem = keepDailySnapshots(context, () => context.config.upkeep.keep_snapshots);
    const recentDamage = tellOfMishaps(context);
    context.reportHealth(() => ({ problem: recentDamage() ?? snapshotProblem() }));
    // It reads its one setting each time that it needs it.
    context.onConfigChange(() => {});

    const runCounts = new Map<string, Map<string, number>>();
    context.events.on('job.finished', ({ data: { name, status } }) => {
      const counts = runCounts.get(String(name)) ?? new Map<string, number>();
      runCounts.set(String(name), counts.set(String(status), (counts.get(String(status)) ?? 0) + 1));
    });

    // Each reminder is a job with a name of its own, and only current jobs are reported.
    context.onPrune(() => {
      const jobs = context.use('cron')?.listJobs();
      if (!jobs) return;

      const current = new Set(jobs.map(({ name }) => name));
      for (const name of runCounts.keys()) if (!current.has(name)) runCounts.delete(name);
    });

    context.api.route({
      id: 'getMetrics',
      method: 'GET',
      path: '/metrics',
      summary: "Figures about the daemon, its jobs and its spend, in Prometheus's text format",
      scopes: ['read'],
      async handle() {
        const { CONTENT_TYPE, renderMetrics } = await import('./metrics.ts');
        return textReply(CONTENT_TYPE, renderMetrics(context, runCounts));
      },
    });
    context.api.route({
      id: 'getMenubar',
      method: 'GET',
      path: '/api/menubar',
      summary: 'What a menu bar shows: the light, the jobs, the spend and the waiting approvals',
      scopes: ['read'],
      handle: async () => (await import('./menubar.ts')).describeMenubar(context),
    });
  },
});
