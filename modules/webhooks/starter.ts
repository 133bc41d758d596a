import { type Cancel, DAY_MS, SECOND_MS } from '../../daemon/clock.ts';
import { PulseError } from '../../daemon/errors.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { jobNameOf, type Webhook } from './config.ts';
import type { Delivery, DeliveryStore } from './store.ts';

const RETRY_MS = 10 * SECOND_MS;
const LONGEST_WAIT_MS = 7 * DAY_MS;

/** Starts a run for each stored delivery, in order. A job never overlaps itself, so the others wait. */
export class Starter {
  /** Why deliveries wait, where that is a fault. */
  problems: string[] = [];
  private cancelRetry: Cancel | undefined;
  private readonly context: ModuleContext;
  private readonly store: DeliveryStore;
  private readonly webhooks: Webhook[];

  constructor(context: ModuleContext, store: DeliveryStore, webhooks: Webhook[]) {
    this.context = context;
    this.store = store;
    this.webhooks = webhooks;
  }

  startWaiting(): void {
    const { context, store } = this;
    const blocked = new Set<string>();
    this.problems = [];
    this.settleRepeatable();

    for (const delivery of store.waiting()) {
      if (blocked.has(delivery.webhook)) continue;
      try {
        context.db.transaction(() => this.start(delivery));
      } catch (error) {
        if (!(error instanceof PulseError)) throw error;
        if (context.clock.now() - delivery.received_at > LONGEST_WAIT_MS) {
          this.giveUp(
            delivery,
            `It could not start within ${LONGEST_WAIT_MS / DAY_MS} days. ${error.message}`,
          );
          continue;
        }

        blocked.add(delivery.webhook);
        if (delivery.reason !== error.message) store.update({ ...delivery, reason: error.message });
        if (error.code !== 'job_running')
          this.problems.push(`Deliveries to "${delivery.webhook}" wait. ${error.message}`);
      }
    }

    this.cancelRetry?.();
    if (blocked.size > 0) this.cancelRetry = context.clock.after(RETRY_MS, () => this.startWaiting());
  }

  /** A run that a budget stopped has not dealt with its delivery, so a resend must not count as a repeat. */
  settleRun(runId: number, reason: string): void {
    const cause = /^budget: (.*)/s.exec(reason)?.[1];
    const delivery = cause && this.store.startedAs(runId);
    if (delivery) this.giveUp(delivery, `${cause} Then send it again.`);
  }

  /** A payload that is safe to give twice is kept until its run is over, and waits again if that was cut off. */
  private settleRepeatable(): void {
    const cron = this.context.use('cron');
    if (!cron) return;

    for (const delivery of this.store.repeatable()) {
      const run = cron.findRun(delivery.run_id ?? 0);
      if (run?.status === 'running') continue;
      this.store.update(
        run && cron.wasCutOff(run) ? { ...delivery, status: 'waiting', run_id: null } : delivery,
      );
    }
  }

  /** The run is claimed in the same commit, and its program starts only afterwards. */
  private start(delivery: Delivery): void {
    const webhook = this.webhooks.find(({ name }) => name === delivery.webhook);
    if (!webhook) throw new PulseError('not_found', 'PULSE.toml no longer has this webhook. Put it back.');
    const cron = this.context.need('cron');

    const name = jobNameOf(webhook);
    const { status, type } = cron.listJobs().find((job) => job.name === name) ?? {};
    if (status === 'paused')
      throw new PulseError('job_running', `The job "${name}" is paused. Run \`pulse jobs resume\`.`);

    const run = cron.runJob(name, 'webhook', this.store.payload(delivery.id));
    this.store.update(
      { ...delivery, status: 'started', reason: null, run_id: run.id },
      { keepsPayload: cron.typeNamed(type ?? '').ignoresRepeats },
    );
  }

  private giveUp(delivery: Delivery, reason: string): void {
    const { context, store } = this;
    context.db.transaction(() => {
      store.update({ ...delivery, status: 'failed', reason });
      const message = `A delivery to the webhook "${delivery.webhook}" was given up. ${reason}`;
      context.use('notify')?.send({ source: `webhook:${delivery.webhook}`, key: 'given-up', message });
    });
  }
}
