import { parseConfig } from '../../config/conform.ts';
import { type Config, pickSections } from '../../config/load.ts';
import type { Schema } from '../../validate.ts';
import { CommandError } from './client.ts';

/** A module's section, for a command that works without the daemon. A mistake in it names its line. */
export function moduleSettings<Settings>(
  config: Config,
  section: string,
  schema: Schema<Settings>,
): Settings {
  const parsed = parseConfig(schema, pickSections(config.table, [section]));
  if (parsed.ok) return parsed.value;
  throw new CommandError('invalid_config', parsed.problems.map(config.describe).join(' '));
}
