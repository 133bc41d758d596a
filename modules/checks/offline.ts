// What the checks module offers other code without running: to a command, or while the module is down.

export { CHECK_NAMES, CHECK_SCHEMAS, type CheckName, type CheckSettings } from './config.ts';
export { readSettings } from './settings.ts';
export type { MailHeading } from './triage.ts';
