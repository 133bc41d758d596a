import { existsSync } from 'node:fs';
import type { Config } from '../daemon/config/load.ts';
import { collectWarnings, isEnabled, readSections } from '../daemon/config/sections.ts';
import type { ModuleEntry } from '../daemon/modules/contract.ts';
import { userModuleEntries } from '../daemon/modules/user-modules.ts';
import { configuredJobs } from '../modules/cron/configured-jobs.ts';
import { builtInModules } from '../modules/index.ts';
import { noSuchChannel } from '../modules/notify/channel.ts';
import { voiceEntry } from '../modules/voice/entry.ts';

/** The outbox's own. Those of the chats carry only replies, so a job cannot use them. */
const OUTBOX_CHANNELS = ['log', 'ntfy', 'telegram', 'email', 'discord', 'webhook', 'desktop'];

interface ConfigReview {
  warnings: string[];
  /** Each keeps one module from running. */
  sectionProblems: string[];
  /** The files of the user's own modules that are not there. */
  missingModules: string[];
}

export function enabledEntries(config: Config): ModuleEntry[] {
  return builtInModules.entries.filter((entry) => isEnabled(entry, config));
}

/** The user's own modules are looked for, but not loaded: loading would run their code. */
export async function reviewConfig(config: Config): Promise<ConfigReview> {
  const readings = await Promise.all(
    enabledEntries(config).map(async (entry) => readSections(entry, (await entry.load()).default, config)),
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
  const known = [...OUTBOX_CHANNELS, ...(isEnabled(voiceEntry, config) ? ['voice'] : [])];
  const explain = (channel: string): string =>
    channel === 'voice'
      ? 'The channel "voice" is switched off. Set enabled = true under [voice].'
      : noSuchChannel(channel, known);

  return configuredJobs(config).flatMap(({ name, runnable }) =>
    (['output', 'escalate_to'] as const).flatMap((key) =>
      (runnable?.settings[key] ?? [])
        .filter((channel) => !known.includes(channel))
        .map((channel) => `Job "${name}": ${key}: ${explain(channel)}`),
    ),
  );
}
