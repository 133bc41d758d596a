import { isTable, valueAt } from '../../daemon/config/conform.ts';
import { type Config, pickSections } from '../../daemon/config/load.ts';
import { type Job, readJobs } from './config.ts';
import { markReplaced } from './replaced.ts';

/** The jobs of a config, for a command that has no daemon to ask. */
export function configuredJobs(config: Config): Job[] {
  const { job } = pickSections(config.table, ['job']);
  const tables: unknown[] = Array.isArray(job) ? job : [];
  // One of the user's own modules may add any type, and only running it would tell.
  const otherTypes =
    config.host.module.length > 0
      ? tables.map((table) =>
          String((isTable(table) && valueAt(table, 'type')) || 'script')
            .trim()
            .toLowerCase(),
        )
      : [];
  return markReplaced(readJobs(tables, config.timezone, otherTypes), config.paths.home);
}
