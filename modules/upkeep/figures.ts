import type { Health } from '../../daemon/http/responses.ts';

/** A number in a module's health report. A module that is down, or reports none, has nothing to count. */
export function reportedCount({ subsystems }: Health, module: string, field: string): number {
  const count = subsystems[module]?.[field];
  return typeof count === 'number' ? count : 0;
}
