import { existsSync } from 'node:fs';
import type { Config } from '../../daemon/config/load.ts';
import { readSections } from '../../daemon/config/sections.ts';
import type { Diagnosis, ModuleEntry } from '../../daemon/modules/contract.ts';
import type { Check } from '../commands/doctor.ts';
import { enabledEntries, reviewConfig } from '../config-review.ts';
import { diagnoseAgent, diagnoseNotify } from './outside-services.ts';

/** Checks that look beyond one module's settings. They are made beside its own `diagnose`. */
const DIAGNOSED_HERE: Record<string, typeof diagnoseAgent> = { agent: diagnoseAgent, notify: diagnoseNotify };

/** A mistake in a module's section is reported under that module. */
export async function checkConfig(config: Config): Promise<Diagnosis[]> {
  const { config: path, user } = config.paths;
  if (!existsSync(path))
    return [
      { level: 'error', message: `There is no ${path}.`, fix: 'Run `pulse init`, or give the right --home.' },
    ];

  const { warnings, missingModules } = await reviewConfig(config);
  const findings: Diagnosis[] = [{ level: 'ok', message: `${path} loads.` }];
  if (config.overlayProblem)
    findings.push({
      level: 'error',
      message: config.overlayProblem,
      fix: 'Correct the overlay. Its jobs do not run until then.',
    });
  if (!existsSync(user))
    findings.push({
      level: 'warn',
      message: `There is no ${user}.`,
      fix: 'Run `pulse init`, or correct user_dir.',
    });

  for (const message of warnings) {
    findings.push(
      message.startsWith('Accepted but not used')
        ? { level: 'note', message, fix: 'Remove them, or leave them: they have no effect.' }
        : { level: 'warn', message, fix: `Correct that in ${path} or .env. Saving applies it.` },
    );
  }
  for (const file of missingModules) {
    findings.push({
      level: 'error',
      message: `${file} does not exist.`,
      fix: 'Correct the path of this [[module]].',
    });
  }
  return findings;
}

export function moduleChecks(config: Config, online: boolean): Check[] {
  const diagnose = async (entry: ModuleEntry): Promise<Diagnosis[]> => {
    const { default: definition } = await entry.load();
    const { value, problem } = readSections(entry, definition, config);
    if (problem)
      return [
        {
          level: 'error',
          message: problem,
          fix: `Correct that line, or set enabled = false under [${entry.sections[0]}].`,
        },
      ];

    const findings = [
      ...((await DIAGNOSED_HERE[entry.name]?.(config, online)) ?? []),
      ...((await definition.diagnose?.(value, config)) ?? []),
    ];
    return findings.length > 0 ? findings : [{ level: 'ok', message: 'Its settings are valid.' }];
  };
  return enabledEntries(config).map((entry) => [entry.name, () => diagnose(entry)]);
}
