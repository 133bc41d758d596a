import { isDeepStrictEqual } from 'node:util';
import { PulseError } from '../../daemon/errors.ts';
import { didYouMean } from '../../daemon/text.ts';
import type { Job } from './config.ts';
import { type JobState, newState, slotsOwed, stateForConfig } from './job-state.ts';
import type { Retention } from './retention.ts';
import type { CronStore } from './store.ts';

export function noSuchJob(name: string, known: string[]): PulseError {
  const hint = didYouMean(name, known) || ' `pulse jobs list` shows them all.';
  return new PulseError('not_found', `There is no job named "${name.slice(0, 200)}".${hint}`);
}

/** The configured jobs with their stored states. Every change to a state is written through. */
export class JobList {
  jobs: Job[] = [];
  private readonly states: Map<string, JobState>;
  private readonly store: CronStore;

  constructor(store: CronStore) {
    this.store = store;
    this.states = new Map(store.states().map((state) => [state.name, state]));
  }

  /** The jobs that own their name, and so a state and a history. */
  get named(): Job[] {
    return this.jobs.filter((job) => !job.isDuplicate);
  }

  replace(jobs: Job[], nowMs: number): void {
    this.jobs = jobs;
    const byName = new Map(this.named.map((job) => [job.name, job]));
    for (const name of new Set([...this.states.keys(), ...byName.keys()])) {
      if (!this.states.has(name)) this.states.set(name, newState(name, nowMs));
      const before = this.state(name);
      const after = stateForConfig(before, byName.get(name), nowMs);
      const owed = after.timing === before.timing ? undefined : slotsOwed(before, nowMs);
      if (owed) this.store.recordSkip(name, { ...owed, reason: 'schedule changed' }, nowMs);
      this.update(name, after);
    }
  }

  /** Each reminder is a job, so names come and go for as long as Pulse runs. */
  prune(retention: Retention): void {
    const forgotten = retention.prune(this.store.states(), new Set(this.named.map(({ name }) => name)));
    for (const name of forgotten) this.states.delete(name);
  }

  find(name: string): Job {
    const job = this.jobs.find((candidate) => candidate.name === name);
    if (job) return job;

    throw noSuchJob(
      name,
      this.named.map((candidate) => candidate.name),
    );
  }

  state(name: string): JobState {
    return this.states.get(name) ?? newState(name, 0);
  }

  update(name: string, change: Partial<JobState>): void {
    const state = { ...this.state(name), ...change };
    if (isDeepStrictEqual(state, this.states.get(name))) return;

    this.store.saveState(state);
    this.states.set(name, state);
  }
}
