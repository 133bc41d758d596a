import { createHash } from 'node:crypto';
import { readFileSync, realpathSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join } from 'node:path';
import { PACKAGE_ROOT, resolveHome, resolveUserPath } from '../../home.ts';
import { lastingNodePath } from '../../process/installation.ts';

/** Where people's tools are, whether or not the shell that installs Pulse has them on its PATH. */
const USUAL_FOLDERS = [
  '~/.local/bin',
  '~/.bun/bin',
  '/opt/homebrew/bin',
  '/usr/local/bin',
  '/usr/bin',
  '/bin',
  '/usr/sbin',
  '/sbin',
];

/** All that a service takes from the shell, beside PATH. None can hold a secret. */
const CARRIED_VARIABLES = ['LANG', 'TZ', 'PULSE_PORT'];

/** How to run the daemon of a home from outside any shell. */
export interface Launch {
  node: string;
  entry: string;
  home: string;
  env: Record<string, string>;
}

export function currentLaunch(home: string): Launch {
  const node = lastingNodePath();
  const carried = CARRIED_VARIABLES.flatMap((name) => (process.env[name] ? [[name, process.env[name]]] : []));
  return {
    node,
    entry: realpathSync(process.argv[1] ?? ''),
    home,
    env: { PATH: servicePath(node), ...Object.fromEntries(carried) },
  };
}

function servicePath(node: string): string {
  // npm and fnm add folders that last only as long as their shell.
  const own = (process.env.PATH ?? '')
    .split(delimiter)
    .filter((folder) => isAbsolute(folder) && !/\/node_modules\/|\/fnm_multishells\//.test(folder));
  const usual = USUAL_FOLDERS.map((folder) => resolveUserPath('/', folder, process.env));
  return [...new Set([...own, dirname(node), ...usual])].join(delimiter);
}

/** Each home has a service of its own. */
export function serviceName(home: string): string {
  if (home === resolveHome('~/.pulse', process.env)) return 'pulse-daemon';
  return `pulse-daemon-${createHash('sha256').update(home).digest('hex').slice(0, 8)}`;
}

/** Fills a file of launchd/. The values must already be quoted for its syntax. */
export function fillTemplate(name: string, values: Record<string, string>): string {
  const template = readFileSync(join(PACKAGE_ROOT, 'launchd', name), 'utf8');
  return template.replace(/\{\{(\w+)\}\}/g, (placeholder, key: string) => values[key] ?? placeholder);
}
