import { HOUR_MS } from '../../daemon/clock.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { shellQuote, truncate } from '../../daemon/text.ts';
import type { NewNotification, NotifyService } from '../notify/index.ts';
import type { JobSettings } from './config.ts';
import { COOL_DOWN_MS, FAILURES_TO_TRIP } from './job-state.ts';
import type { Run } from './responses.ts';
import type { CronStore, RunResult } from './store.ts';

/** Events and job listings are many, so they carry only the start of a run's output. */
const BRIEF_LENGTH = 2000;

type Failure = Pick<RunResult, 'exit_code' | 'reason'>;

interface Report extends NewNotification {
  /** Goes to the default channels as well as to `channels`. */
  isAlarm?: boolean;
}

export function briefly(run: Run): Run {
  const shorten = (text: string | null): string | null => text && truncate(text, BRIEF_LENGTH);
  return { ...run, output: shorten(run.output), stderr: shorten(run.stderr) };
}

/**
 * Hands what a run has to say to the outbox. Called in the transaction that finishes the run, so a
 * crash cannot come between the two. While the outbox is down, reports wait in the store.
 */
export class Reports {
  private readonly context: ModuleContext;
  private readonly store: CronStore;
  private readonly titleOf: (job: JobSettings) => string;

  constructor(context: ModuleContext, store: CronStore, titleOf: (job: JobSettings) => string) {
    this.context = context;
    this.store = store;
    this.titleOf = titleOf;
  }

  output(runId: number, job: JobSettings, output: string): void {
    if (job.output.length === 0) return;
    this.submit(runId, {
      source: `job:${job.name}`,
      title: job.name,
      message: this.context.secrets.redact(output),
      channels: job.output,
      priority: job.priority,
      ackWithinMs: job.ack_within_ms,
      escalateTo: job.escalate_to,
      receipt: `run:${runId}`,
    });
  }

  tripped(runId: number, job: JobSettings, result: Failure): void {
    const name = shellQuote(job.name);
    this.alarm(
      runId,
      job,
      `${job.name} keeps failing`,
      `The job "${job.name}" failed ${FAILURES_TO_TRIP} times in a row and has tripped. ${this.explain(job, result)}\n` +
        `It is tried again in ${COOL_DOWN_MS / HOUR_MS} hours, when you edit it, or after: pulse jobs reset ${name}`,
    );
  }

  /** Says that a run has failed and will not be tried again. `why` says why not. */
  lost(runId: number, job: JobSettings, result: Failure, why: string): void {
    const title = this.titleOf(job);
    const message = `The job "${title}" failed, and its result will not come. ${why} ${this.explain(job, result)}`;
    this.alarm(runId, job, `${title} gave no result`, message);
  }

  /** Says that a job has had nothing but transient failures for a long time. */
  heldUp(runId: number, job: JobSettings, result: Failure): void {
    const title = this.titleOf(job);
    this.alarm(
      runId,
      job,
      `${title} is held up`,
      `The job "${title}" has not been able to do its work for over an hour. ${this.explain(job, result)}\n` +
        'Pulse keeps trying, and skips any result that has not come by the next slot. It will not say this again.',
    );
  }

  sendWaiting(outbox: NotifyService): void {
    this.context.db.transaction(() => {
      for (const { run_id, json } of this.store.takeWaitingReports())
        this.send(outbox, run_id, JSON.parse(json));
    });
  }

  /** An alarm goes to channels that the job never named, so it leaves out what the job printed. */
  private explain(job: JobSettings, { exit_code, reason }: Failure): string {
    const isExplained = job.type === 'claude' && /^(claude failed|budget): /.test(reason ?? '');
    const cause =
      exit_code && !isExplained
        ? `It exited with code ${exit_code}.`
        : reason?.replace(/^(Killed by \w+): .*/s, '$1.');
    return `${this.context.secrets.redact(cause ?? '')} To see why: pulse jobs history ${shellQuote(job.name)}`;
  }

  private alarm(runId: number, job: JobSettings, title: string, message: string): void {
    this.submit(runId, {
      source: `job:${job.name}`,
      title,
      message,
      channels: job.output,
      priority: job.priority === 'urgent' ? 'urgent' : 'normal',
      isAlarm: true,
    });
  }

  private submit(runId: number, report: Report): void {
    const outbox = this.context.use('notify');
    if (outbox) {
      this.send(outbox, runId, report);
    } else {
      this.store.addWaitingReport(runId, JSON.stringify(report));
      this.context.log.warn(
        { text: report.message },
        `The report of ${report.source} waits for the notify module`,
      );
    }
  }

  private send(outbox: NotifyService, runId: number, { isAlarm, channels = [], ...report }: Report): void {
    const id = outbox.send({
      ...report,
      channels: isAlarm ? [...channels, ...outbox.defaultChannels()] : channels,
    });
    this.store.linkNotification(runId, id);
  }
}
