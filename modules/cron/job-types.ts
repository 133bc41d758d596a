import type { JobSettings } from './config.ts';

export interface JobRequest {
  job: JobSettings;
  runId?: number;
  /** Text from outside, such as a webhook's payload. It must never reach a command line. */
  input?: string | undefined;
  /** What this run's earlier attempts have cost. */
  spentUsd?: number;
  /** Aborts at the job's deadline, on a cancel and when the daemon stops. */
  signal: AbortSignal;
}

export interface JobOutcome {
  output: string;
  /** Why it failed, if it did. */
  failure?: string | undefined;
  /** The failure may pass by itself. It never trips the job, and the run is tried again until the next slot. */
  isTransient?: boolean;
  /** Set when trying again could not help, or would cost too much. */
  isFinal?: boolean;
  /** It has done something that must not be done twice, so the run is never tried again, even after a timeout. */
  hasChanged?: boolean;
  /** A model wrote the output, so a remark beside `NO_ACTION` is no report. */
  isFromModel?: boolean;
  /** What the attempt spent on models. */
  costUsd?: number;
  /** Something that the user should know of a run that succeeded. It becomes the run's `reason`. */
  warning?: string | undefined;
  exitCode?: number | null;
  stderr?: string;
  droppedBytes?: number;
}

/** One attempt at a job. The scheduler does the rest: deadline, retries, records and delivery. */
export interface JobType {
  (request: JobRequest): Promise<JobOutcome>;
  /** Being given the same `input` twice does no harm, so that of a run which was cut off can be given again. */
  ignoresRepeats?: boolean;
  /** What messages to the user call a job whose name would mean nothing to them. */
  titleOf?(jobName: string): string | undefined;
}

/** Keeps the accounts for model calls that another program makes. */
export interface SpendMeter {
  /** Why nothing more may be spent today, if that is so. */
  refusal(): string | undefined;
  record(spend: { source: string; model: string; costUsd: number }): void;
}
