import { type Cancel, HOUR_MS, SECOND_MS } from '../../daemon/clock.ts';
import { PulseError } from '../../daemon/errors.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { ActiveRun, ActiveRuns } from './active-runs.ts';
import type { Job, JobSettings } from './config.ts';
import type { Endings } from './endings.ts';
import type { JobList } from './job-list.ts';
import { isCoolingDown } from './job-state.ts';
import type { Retries } from './retries.ts';
import type { Retry } from './retry-store.ts';
import type { Schedule } from './schedule.ts';
import { ON_TIME_MS, planSlots, type SkipReason } from './slots.ts';
import type { CronStore, Trigger } from './store.ts';

/** Timers stand still while the machine sleeps, so the wall clock is read at least this often. */
const LONGEST_TIMER_MS = 5 * SECOND_MS;

/**
 * After a smaller step back, jobs wait for the clock to pass their last slot again. A larger one means
 * that the clock was wrong, so they go on from the new time; the claims still keep a slot from running twice.
 */
const CLOCK_CORRECTION_MS = 3 * HOUR_MS;

interface Scheduled {
  settings: JobSettings;
  schedule: Schedule;
  nextAtMs: number;
}

export interface SchedulerParts {
  context: ModuleContext;
  store: CronStore;
  list: JobList;
  active: ActiveRuns;
  retries: Retries;
  endings: Endings;
}

/** Decides when jobs run, and accounts for every slot. */
export class Scheduler {
  /** When it last looked for slots that are due. */
  tickedAtMs: number | undefined;
  private scheduled = new Map<string, Scheduled>();
  private upSinceMs: number | undefined;
  private cancelTimer: Cancel | undefined;
  private readonly parts: SchedulerParts;

  constructor(parts: SchedulerParts) {
    this.parts = parts;
  }

  /** Catches up and starts keeping time. A restart gives tripped jobs another try. */
  begin(jobs: Job[]): void {
    const { context, list } = this.parts;
    this.setJobs(jobs);
    for (const { name } of list.named) list.update(name, { tripped_at: null });

    this.upSinceMs = context.clock.now();
    this.tick();
  }

  setJobs(jobs: Job[]): void {
    const { context, list } = this.parts;
    this.tick();
    context.db.transaction(() => list.replace(jobs, context.clock.now()));

    this.scheduled = new Map();
    for (const { name, enabled, runnable } of jobs) {
      if (!enabled || !runnable) continue;
      const nextAtMs = runnable.schedule.next(list.state(name).accounted_until) ?? Infinity;
      this.scheduled.set(name, { ...runnable, nextAtMs });
    }
    this.tick();
  }

  nextSlotMs(name: string): number | undefined {
    return this.scheduled.get(name)?.nextAtMs;
  }

  /** Runs a job outside its schedule, even if it is paused, tripped or disabled. */
  runNow(name: string, trigger: Trigger, input?: string): ActiveRun {
    const { context, store, list, active, retries } = this.parts;
    const { runnable, problem, replacement } = list.find(name);
    if (!runnable)
      throw new PulseError('job_invalid', `The job "${name}" cannot run. ${problem ?? replacement}`);

    // Payloads are taken in order, so one that waits to be tried again holds up the next.
    if (input !== undefined && retries.of(name).some((retry) => retry.input !== null))
      throw new PulseError('job_running', `The job "${name}" waits to try an earlier payload again.`);

    const id = active.of(name) ? undefined : store.claim(name, trigger, null, context.clock.now());
    if (id === undefined) {
      throw new PulseError('job_running', `The job "${name}" is still running. Wait for it, or cancel it.`);
    }
    if (input === undefined) this.replaceRetries(name, 'runByHand');
    return active.launch(runnable.settings, id, input);
  }

  /** Accounts for every slot that has come, then sleeps until the next. */
  tick(): void {
    const { context, active } = this.parts;
    const { upSinceMs } = this;
    if (upSinceMs === undefined) return;

    this.cancelTimer?.();
    // A run that began now would be cut off. Its slot is caught up after the restart.
    if (context.isRestarting()) {
      this.cancelTimer = context.clock.after(SECOND_MS, () => this.tick());
      return;
    }

    const nowMs = context.clock.now();
    const all = [...this.scheduled.values()];
    for (const job of all) this.followClockCorrection(job, nowMs);

    const due = all.filter((job) => job.nextAtMs <= nowMs);
    if (due.length > 0) {
      for (const { job, id } of this.claim(due, nowMs, upSinceMs)) {
        if (id !== undefined) active.launch(job.settings, id);
      }
    }

    for (const retry of this.parts.retries.all()) this.tryAgain(retry, nowMs);

    this.tickedAtMs = nowMs;
    const wakeAtMs = all.reduce((soonest, job) => Math.min(soonest, job.nextAtMs), nowMs + LONGEST_TIMER_MS);
    this.cancelTimer?.();
    this.cancelTimer = context.clock.after(Math.max(0, wakeAtMs - context.clock.now()), () => this.tick());
  }

  /** Starts a run again when its wait is over, or gives it up. */
  private tryAgain(retry: Retry, nowMs: number): void {
    const { list, active, retries, endings } = this.parts;
    if (active.of(retry.job) || !retries.isDue(retry, nowMs)) return;

    // A job may be missing only because its module is restarting, so its retry waits for it.
    const job = list.named.find(({ name }) => name === retry.job);
    const settings = job?.runnable?.settings;
    const isSlot = Boolean(this.parts.store.run(retry.run_id)?.scheduled_at);
    if (isSlot && job?.enabled === false) endings.giveUp(retry, 'cancelled');
    else if (nowMs > retry.give_up_at) endings.giveUp(retry, 'tooLong');
    else if (isSlot && settings?.missed === 'skip' && nowMs - retry.due_at > ON_TIME_MS)
      endings.giveUp(retry, 'missed');
    else if (settings && !list.state(retry.job).paused) {
      retries.reopen(retry);
      active.launch(settings, retry.run_id, retry.input ?? undefined);
    }
  }

  /** A newer run takes the place of one that waits to be tried again, unless that one has a payload. */
  private replaceRetries(name: string, cause: 'nextSlot' | 'runByHand'): void {
    const { retries, endings } = this.parts;
    for (const retry of retries.of(name)) if (retry.input === null) endings.giveUp(retry, cause);
  }

  private claim(
    due: Scheduled[],
    nowMs: number,
    upSinceMs: number,
  ): { job: Scheduled; id: number | undefined }[] {
    const { context } = this.parts;
    try {
      return context.db.transaction(() =>
        due.map((job) => ({ job, id: this.account(job, nowMs, upSinceMs) })),
      );
    } catch (error) {
      // What is in memory is now ahead of the store. Whoever called, only a restart reads it afresh.
      context.background(() => Promise.reject(error));
      throw error;
    }
  }

  private followClockCorrection(job: Scheduled, nowMs: number): void {
    const { context, list } = this.parts;
    const { name } = job.settings;
    if (list.state(name).accounted_until - nowMs <= CLOCK_CORRECTION_MS) return;

    context.log.warn({ job: name }, `The clock was put back by hours. ${name} goes on from the new time`);
    list.update(name, { accounted_until: nowMs });
    job.nextAtMs = job.schedule.next(nowMs) ?? Infinity;
  }

  /** Records the job's due slots, and returns the id of the run that it claimed, if any. */
  private account(job: Scheduled, nowMs: number, upSinceMs: number): number | undefined {
    const { store, list } = this.parts;
    const { name, missed } = job.settings;
    const slots = job.schedule.between(list.state(name).accounted_until, nowMs);
    job.nextAtMs = job.schedule.next(nowMs) ?? Infinity;
    if (!slots) return undefined;

    const obstacle = this.obstacle(name, nowMs);
    const { skip, run } = planSlots(job.schedule, slots, { nowMs, upSinceMs, missed, obstacle });
    list.update(name, { accounted_until: slots.lastMs });
    if (!this.parts.active.of(name)) this.replaceRetries(name, 'nextSlot');
    if (skip) store.recordSkip(name, skip, nowMs);
    return run && store.claim(name, run.trigger, run.atMs, nowMs);
  }

  private obstacle(name: string, nowMs: number): SkipReason | undefined {
    const state = this.parts.list.state(name);
    if (state.paused) return 'paused';
    if (isCoolingDown(state, nowMs)) return 'tripped';
    return this.parts.active.of(name) ? 'still running' : undefined;
  }
}
