import { existsSync } from 'node:fs';
import type { Config } from '../daemon/config/load.ts';
import { collectWarnings, isEnabled, readSections } from '../daemon/config/sections.ts';
import type { ModuleEntry } from '../daemon/modules/contract.ts';
import { userModuleEntries } from '../daemon/modules/user-modules.ts';
import { configuredJobs } from '../modules/cron/offline.ts';
import { builtInModules } from '../modules/index.ts';
import { noSuchChannel } from '../modules/notify/offline.ts';

interface ConfigReview {
  warnings: string[];
  /** Each keeps one module from running. */
  sectionProblems: string[];
  /** The files of the user's own modules that are not there. */
  missingModules: string[];
}

export function runningEntries(config: Config): ModuleEntry[] {
  return builtInModules.entries.filter((entry) => entry.runsWhenOff || isEnabled(entry, config));
}

/** The user's own modules are looked for, but not loaded: loading would run their code. */
export async function reviewConfig(config: Config): Promise<ConfigReview> {
  const readings = await Promise.all(
    runningEntries(config).map(async (entry) => readSections(entry, (await entry.load()).default, config)),
  );
  return {
    warnings: [...collectWarnings(config, builtInModules, readings), ...unknownChannels(config)],
    sectionProblems: readings.flatMap(({ problem }) => problem ?? []),
    missingModules: [...userModuleEntries(config)]
      .filter(([file, entry]) => isEnabled(entry, config) && !existsSync(file))
      .map(([file]) => file),
  };
}

/** These are only warnings, since one of the user's own modules may add any channel. */
function unknownChannels(config: Config): string[] {
  const known = runningEntries(config).flatMap(({ channels = [] }) => channels);
  const explain = (channel: string): string => {
    const off = builtInModules.entries.find(({ channels }) => channels?.includes(channel));
    return off
      ? `The channel "${channel}" is switched off. Set enabled = true under [${off.sections[0]}].`
      : noSuchChannel(channel, known);
  };

  return configuredJobs(config).flatMap(({ name, runnable }) =>
    (['output', 'escalate_to'] as const).flatMap((key) =>
      (runnable?.settings[key] ?? [])
        .filter((channel) => !known.includes(channel))
        .map((channel) => `Job "${name}": ${key}: ${explain(channel)}`),
    ),
  );
}
