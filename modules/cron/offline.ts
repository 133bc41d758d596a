// What the cron module offers other code without running: to a command, or while the module is down.

export { findClaude } from './claude-job.ts';
export { configuredJobs } from './configured-jobs.ts';
export { statusOf } from './job-state.ts';
export { storedJobs } from './stored-jobs.ts';
export { timeline } from './timeline.ts';

export const loadSimulation = () => import('./commands/simulate.ts');
