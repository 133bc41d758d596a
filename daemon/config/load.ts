import { basename, join, relative } from 'node:path';
import * as z from 'zod/mini';
import { messageOf, PulseError } from '../errors.ts';
import { allPaths, type Environment, envFiles, homePaths, PACKAGE_ROOT, type Paths } from '../home.ts';
import { readTextFile } from '../text-file.ts';
import { isTimeZone, systemTimeZone } from '../time-zone.ts';
import { described, describeFinding, type Finding, integerBetween, someText } from '../validate.ts';
import { isTable, parseConfig, type Table, valueAt } from './conform.ts';
import { parseEnvFile } from './env-file.ts';
import { expandVariables, lineFinder, readTomlFile } from './toml-file.ts';

/** A clock that leaps ahead by a week is believed, and must still leave the last week: today's spend, and what the diary has yet to cover. */
const LEAST_HISTORY_DAYS = 14;

export const timeZoneName = z.string().check(
  z.refine(isTimeZone, {
    error: ({ input }) => `"${input}" is not a time zone. Use an IANA name such as "Europe/Berlin"`,
  }),
);

export const hostSchema = z.object({
  port: described(
    z.optional(integerBetween(0, 65535)),
    'The port for everything. Without it, 31337. `--port` and `PULSE_PORT` win over it. A change needs a restart.',
  ),
  host: described(
    z.optional(z.string()),
    'A further address to listen on, or `0.0.0.0`. Without it, Pulse listens on loopback only. A change needs a restart.',
  ),
  allowed_hosts: described(
    z._default(z.array(z.string()), []),
    "Further names that a request's `Host` and `Origin` may have.",
  ),
  timezone: described(z.optional(timeZoneName), "An IANA time zone. Without it, the system's."),
  user_dir: described(
    z.optional(z.string()),
    'The folder of your Markdown files. Without it, `USER`. A change needs a restart.',
  ),
  log_level: described(
    z._default(z.enum(['debug', 'info', 'warn', 'error']), 'info'),
    'The least severe level that is logged.',
  ),
  history_days: described(
    z.optional(integerBetween(LEAST_HISTORY_DAYS, 400)),
    'Keeps history for at most this many days.',
  ),
  module: described(
    z._default(z.array(z.looseObject({ path: someText, enabled: z._default(z.boolean(), true) })), []),
    'Your own modules, each as a `[[module]]` table with a `path`.',
  ),
});

/** One reading of PULSE.toml, its overlay and `.env`. */
export interface Config {
  host: z.infer<typeof hostSchema>;
  timezone: string;
  paths: Paths;
  /** The whole file, with variables expanded and the overlay's jobs merged in. */
  table: Table;
  /** The real environment over `.env`. */
  env: Environment;
  envFileValues: string[];
  warnings: string[];
  /** Set when the overlay could not be read, and so was left out. */
  overlayProblem?: string;
  /** A finding in words, with its file and line. */
  describe(finding: Finding): string;
}

export function overlayPaths(paths: Paths): string[] {
  return ['CONFIG', 'Config'].map((folder) => join(paths.user, folder, 'PULSE.user.toml'));
}

/** Throws when the file cannot be parsed or a top-level key is wrong. A new home reads as the starter config. */
export function loadConfig(home: string, realEnv: Environment): Config {
  const { config: configPath } = homePaths(home);
  const warnings: string[] = [];
  const warn = (warning: string): void => void warnings.push(warning);

  const fromFiles = envFiles(home).map((path) => {
    const { values, ignoredLines } = parseEnvFile(readEnvText(path, warn));
    for (const line of ignoredLines)
      warn(`${relative(home, path)} line ${line} was ignored. Write it as NAME=value.`);
    return values;
  });
  const env: Environment = Object.assign({}, ...fromFiles.toReversed(), realEnv);

  const unset = new Set<string>();
  const file = readTomlFile(configPath, warn) ?? readTomlFile(join(PACKAGE_ROOT, 'PULSE.toml'));
  const table = expandVariables(file?.table ?? {}, env, (name) => unset.add(name));
  const findLine = lineFinder(file?.text ?? '');
  const describe = (finding: Finding): string => {
    const line = findLine(finding.path);
    return `PULSE.toml${line ? ` line ${line}` : ''}: ${describeFinding(finding)}`;
  };

  const host = parseConfig(hostSchema, pickSections(table, Object.keys(hostSchema.shape)));
  if (!host.ok) throw new PulseError('cannot_start', host.problems.map(describe).join('\n'));
  const paths = allPaths(home, host.value.user_dir, env);

  let overlayProblem: string | undefined;
  try {
    applyOverlay(table, paths, warn, (overlay) => expandVariables(overlay, env, (name) => unset.add(name)));
  } catch (error) {
    overlayProblem = messageOf(error);
  }
  if (unset.size > 0) {
    warnings.push(`Not set in .env or the environment, so read as empty: ${[...unset].join(', ')}.`);
  }

  return {
    host: host.value,
    timezone: host.value.timezone ?? systemTimeZone(),
    paths,
    table,
    env,
    envFileValues: fromFiles.flatMap((values) => Object.values(values)),
    warnings,
    overlayProblem,
    describe,
  };
}

export function pickSections(table: Table, names: readonly string[]): Table {
  return Object.fromEntries(
    names.map((name) => [name, valueAt(table, name)]).filter(([, value]) => value !== undefined),
  );
}

function readEnvText(path: string, warn: (warning: string) => void): string {
  try {
    return readTextFile(path, warn) ?? '';
  } catch (error) {
    throw new PulseError('cannot_start', `${path}: ${messageOf(error)}`);
  }
}

/** The overlay holds jobs only. One with the name of an existing job replaces it in place; others are appended. */
function applyOverlay(
  table: Table,
  paths: Paths,
  warn: (warning: string) => void,
  expand: (overlay: Table) => Table,
): void {
  const jobsOf = (source: Table): unknown[] =>
    Object.entries(source).flatMap(([key, value]) => (key.toLowerCase() === 'job' ? value : []));
  const nameOf = (job: unknown): unknown => (isTable(job) ? valueAt(job, 'name') : undefined);

  // [[job]] and [[Job]] are two lists to TOML, and one to the user.
  const jobs = jobsOf(table);
  table.job = jobs;

  for (const path of overlayPaths(paths)) {
    const overlay = readTomlFile(path, warn);
    if (!overlay) continue;

    const replaceable = jobs.map(nameOf);
    for (const job of jobsOf(expand(overlay.table))) {
      const position = nameOf(job) === undefined ? -1 : replaceable.indexOf(nameOf(job));
      if (position === -1) {
        jobs.push(job);
      } else {
        jobs[position] = job;
        replaceable[position] = undefined;
      }
    }
    for (const key of Object.keys(overlay.table).filter((written) => written.toLowerCase() !== 'job'))
      warn(`${basename(path)}: "${key}" was ignored. Only [[job]] is read here; move it to PULSE.toml.`);
    return;
  }
}
