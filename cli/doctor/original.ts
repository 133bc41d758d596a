import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { isTable } from '../../daemon/config/conform.ts';
import type { Config } from '../../daemon/config/load.ts';
import { envFiles, originalRoot } from '../../daemon/home.ts';
import type { Diagnosis } from '../../daemon/modules/contract.ts';
import { shellQuote } from '../../daemon/text.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import { configuredJobs } from '../../modules/cron/offline.ts';
import { launchAgentFolder } from '../service/launchd.ts';
import { systemdUnitFolder } from '../service/systemd.ts';

const ORIGINAL_SERVICES = ['com.pai.pulse', 'com.lifeos.pulse'];

/** What differs for everyone, and what to do about it. */
const DIFFERENCES: [message: string, fix: string][] = [
  [
    'Jobs run side by side, not one after another.',
    'To keep them in turn, set max_concurrent = 1 under [cron].',
  ],
  [
    'A job that missed its time while Pulse was down runs once at the start.',
    'Set missed = "skip" on a job that must not.',
  ],
  [
    'A tripped job is tried again after six hours, an edit or a restart.',
    'To keep one from running: pulse jobs pause NAME',
  ],
  [
    'Most routes need a token, and web pages cannot call any.',
    'Give a script its own: pulse token create NAME --scope read',
  ],
  [
    "A USER file is published only if its frontmatter, or its folder's README, says so. Its name never decides.",
    'Add publish: daemon to each file that should be.',
  ],
];

/** What will behave differently in a home of the original Pulse. */
export function checkOriginal(config: Config): Diagnosis[] {
  const { home } = config.paths;
  const root = originalRoot(home);
  if (!root && !existsSync(join(home, 'pulse.ts'))) return [];

  const sources = envFiles(home).filter(existsSync);
  return [
    {
      level: 'ok',
      message: `Your files are read from ${config.paths.user}, and variables from ${sources.join(', ') || 'no .env'}.`,
    },
    ...checkLeftovers(home),
    ...(root ? checkSpellings(root, home) : []),
    ...checkSettings(config),
    ...DIFFERENCES.map(([message, fix]): Diagnosis => ({ level: 'note', message, fix })),
  ];
}

function checkLeftovers(home: string): Diagnosis[] {
  const removals = ORIGINAL_SERVICES.flatMap((name) => [
    { file: join(launchAgentFolder(), `${name}.plist`), stop: `launchctl bootout gui/$(id -u)/${name}` },
    { file: join(systemdUnitFolder(), `${name}.service`), stop: `systemctl --user disable --now ${name}` },
  ]);
  const findings = removals
    .filter(({ file }) => existsSync(file))
    .map(
      ({ file, stop }): Diagnosis => ({
        level: 'warn',
        message:
          "The original's service is installed. It would take the port, or run each job a second time.",
        fix: `${stop}; mv ${shellQuote(file)} ${shellQuote(`${file}.off`)}`,
      }),
    );

  const script = join(home, 'manage.sh');
  if (/com\.(pai|lifeos)\.pulse|pulse\.ts/.test(readTextFile(script) ?? '')) {
    findings.push({
      level: 'warn',
      message: "manage.sh is the original's, so its menu bar would start the original daemon.",
      fix: `mv ${shellQuote(script)} ${shellQuote(`${script}.original`)} && pulse init --home ${shellQuote(home)}`,
    });
  }
  return findings;
}

/** Release 5 spells its folder in two ways, which on Linux are two folders. */
function checkSpellings(root: string, home: string): Diagnosis[] {
  if (!existsSync(home)) return [];

  return readdirSync(root)
    .map((name) => join(root, name))
    .filter(
      (other) =>
        other.toUpperCase() === home.toUpperCase() &&
        existsSync(join(other, 'state/state.json')) &&
        realpathSync(other) !== realpathSync(home),
    )
    .map((other) => ({
      level: 'warn',
      message: `${other} is a second folder, and its state is not read.`,
      fix: `Before the first start, copy its state/state.json to ${join(home, 'state')}.`,
    }));
}

function checkSettings(config: Config): Diagnosis[] {
  const findings: Diagnosis[] = [];
  if (config.env.ANTHROPIC_API_KEY) {
    findings.push({
      level: 'note',
      message:
        'The original ignored ANTHROPIC_API_KEY. The built-in agent uses it, which is billed, up to daily_budget_usd.',
      fix: 'To spend nothing, set daily_budget_usd = 0 under [agent].',
    });
  }

  for (const key of new Set(keysWithBareVariables(config.table, ''))) {
    findings.push({
      level: 'warn',
      message: `${key} holds a $NAME, which is no longer replaced.`,
      fix: 'Write it as ${NAME}.',
    });
  }
  for (const { name, enabled, runnable } of configuredJobs(config)) {
    if (enabled && /'[^']*\$\{?[A-Z][^']*'/.test(runnable?.settings.command ?? '')) {
      findings.push({
        level: 'note',
        message: `The job "${name}" may have a variable in single quotes. The original replaced it there, and bash does not.`,
        fix: 'Use double quotes around it.',
      });
    }
  }
  return findings;
}

function keysWithBareVariables(value: unknown, path: string): string[] {
  if (typeof value === 'string')
    return /\$[A-Z_]{2,}/.test(value) && !path.endsWith('.command') ? [path] : [];
  const entries = isTable(value) || Array.isArray(value) ? Object.entries(value) : [];
  return entries.flatMap(([key, item]) => keysWithBareVariables(item, path ? `${path}.${key}` : key));
}
