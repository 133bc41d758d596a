import { type Cancel, type Clock, isRecent, MINUTE_MS, SECOND_MS } from '../clock.ts';
import { PulseError } from '../errors.ts';
import type { EventBus } from '../events.ts';
import type { Logger } from '../log.ts';
import { Installation } from './installation.ts';

const LOOK_EVERY_MS = 5 * SECOND_MS;
const LOOK_WHILE_WANTED_MS = SECOND_MS;

/** A restart that was asked for waits this long for other work to end. One for an upgrade waits as long as it takes. */
const LONGEST_WAIT_MS = 5 * MINUTE_MS;
const TRY_AGAIN_MS = MINUTE_MS;
/** An install that compiles SQLite takes minutes, and until it is over the new files cannot run. */
const FAILURES_BEFORE_TELLING = 10;

/** How the process that holds the daemon can be replaced by a new one. */
export interface Relauncher {
  /** False in a terminal, a container or another supervisor, where a restart that nobody asked for would be a surprise. */
  isAutomatic: boolean;
  /** Has this process stopped and another started. It resolves only if that failed, to the reason. */
  relaunch(): Promise<string>;
}

export interface RestartParts {
  clock: Clock;
  log: Logger;
  events: EventBus;
  entryPoint: string;
  relauncher: Relauncher | undefined;
  /** Whether a stop would now cut off some work. */
  isBusy(): boolean;
}

/** Restarts Pulse at a moment when it is idle: after an upgrade, and when one of its own jobs asks for that. */
export class Restarts {
  /** The process is about to be stopped, so no new work should begin. */
  isUnderWay = false;
  private askedAtMs: number | undefined;
  private failure: { reason: string; atMs: number; count: number } | undefined;
  private isAnnounced = false;
  private cancelLook: Cancel | undefined;
  private isStopped = false;
  private readonly installation: Installation;
  private readonly parts: RestartParts;

  constructor(parts: RestartParts) {
    this.parts = parts;
    this.installation = new Installation(parts.entryPoint);
    this.lookAfter(LOOK_EVERY_MS);
  }

  /** For health. */
  get problem(): string | undefined {
    const { change } = this.installation;
    if (this.failure) {
      const advice = 'Mend that, and run `pulse restart`.';
      return `${change ?? 'A restart was asked for.'} Pulse could not restart itself: ${this.failure.reason} ${advice}`;
    }
    if (!change) return undefined;
    return this.parts.relauncher?.isAutomatic
      ? `${change} It restarts itself as soon as it is idle.`
      : `${change} Restart it, where it was started or with \`pulse restart\`.`;
  }

  request(): void {
    if (!this.parts.relauncher)
      throw new PulseError(
        'invalid_request',
        'Pulse runs inside another program here. Restart that program.',
      );

    this.askedAtMs ??= this.parts.clock.now();
    this.failure = undefined;
    this.lookAfter(LOOK_WHILE_WANTED_MS);
  }

  stop(): void {
    this.isStopped = true;
    this.cancelLook?.();
  }

  private lookAfter(delayMs: number): void {
    this.cancelLook?.();
    if (!this.isStopped) this.cancelLook = this.parts.clock.after(delayMs, () => this.look());
  }

  private look(): void {
    const { clock, relauncher, isBusy } = this.parts;
    const isChanged = this.installation.change !== undefined;
    const hasSettled = !isChanged || this.installation.hasSettled();
    const isWanted = this.askedAtMs !== undefined || (isChanged && relauncher?.isAutomatic === true);
    this.lookAfter(isWanted ? LOOK_WHILE_WANTED_MS : LOOK_EVERY_MS);
    if (isChanged && hasSettled && !isWanted) this.announce();

    const nowMs = clock.now();
    const isResting = this.failure && isRecent(this.failure.atMs, nowMs, TRY_AGAIN_MS);
    const isOverdue = this.askedAtMs !== undefined && !isRecent(this.askedAtMs, nowMs, LONGEST_WAIT_MS);
    if (relauncher && isWanted && hasSettled && !this.isUnderWay && !isResting && (isOverdue || !isBusy()))
      void this.restart(relauncher);
  }

  private async restart({ relaunch }: Relauncher): Promise<void> {
    const { clock, log } = this.parts;
    const wasAsked = this.askedAtMs !== undefined;
    this.askedAtMs = undefined;
    this.isUnderWay = true;
    log.info(`Pulse restarts itself. ${this.installation.change ?? 'That was asked for.'}`);

    const reason = await relaunch();
    if (this.isStopped) return;

    this.isUnderWay = false;
    this.failure = { reason, atMs: clock.now(), count: (this.failure?.count ?? 0) + 1 };
    log.warn('%s', `Pulse could not restart itself: ${reason}`);
    if (wasAsked || this.failure.count >= FAILURES_BEFORE_TELLING) this.announce();
  }

  private announce(): void {
    if (this.isAnnounced) return;
    this.isAnnounced = true;
    this.parts.events.emit('restart.needed', { message: this.problem });
  }
}
