import type { JobStatus, Run } from './responses.ts';

/** The run, with only the start of its output. `name` is its job's. */
type RunNews = Run & { name: string; run_id: number };

declare module '../../daemon/events.ts' {
  interface EventData {
    'job.started': RunNews;
    'job.finished': RunNews;
    'job.abandoned': RunNews;
    'job.updated': { name: string; status: JobStatus };
  }
}
