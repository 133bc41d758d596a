import { existsSync } from 'node:fs';
import type { Config } from '../../daemon/config/load.ts';
import { isEnabled, readSections } from '../../daemon/config/sections.ts';
import type { Diagnosis, Doctor, ModuleEntry } from '../../daemon/modules/contract.ts';
import { configuredJobs } from '../../modules/cron/offline.ts';
import { reviewConfig, runningEntries } from '../config-review.ts';

export type Check = [area: string, run: () => Diagnosis[] | Promise<Diagnosis[]>];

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

export function moduleChecks(config: Config, isOnline: boolean): Check[] {
  const doctor: Doctor = {
    isOnline,
    jobsUsing: (channel) =>
      configuredJobs(config)
        .filter(({ enabled, runnable }) => enabled && runnable?.settings.output.includes(channel))
        .map(({ name }) => name),
  };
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

    if (!isEnabled(entry, config)) return [];

    const findings = (await definition.diagnose?.(value, config, doctor)) ?? [];
    return findings.length > 0 ? findings : [{ level: 'ok', message: 'Its settings are valid.' }];
  };
  return runningEntries(config).map((entry) => [entry.name, () => diagnose(entry)]);
}
