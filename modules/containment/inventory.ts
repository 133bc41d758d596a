import { basename, dirname, join, normalize, relative } from 'node:path';
import { type Environment, originalRoot, type Paths, resolveUserPath } from '../../daemon/home.ts';
import { mayBeInside, namesOf, restrictsPath } from '../../daemon/lib/files/path-spelling.ts';
import { isInside, realPath } from '../../daemon/lib/files/real-path.ts';
import { matchesNames } from '../../daemon/lib/text/wildcards.ts';
import type { Secrets } from '../../daemon/secrets.ts';
import type { Allowed, ContainmentSettings } from './config.ts';

/** The system's folder has had both names, and may also be the root itself. */
export const inSystemFolders = (path: string): string[] => [path, `PAI/${path}`, `LIFEOS/${path}`];

const DEFAULT_ZONES: Record<string, string[]> = {
  'user-data': inSystemFolders('USER/**'),
  'config-secrets': [
    'settings.json',
    'settings.local.json',
    '.vscode/settings.json',
    ...inSystemFolders('.env'),
    ...inSystemFolders('.env.*'),
  ],
  'runtime-memory': inSystemFolders('MEMORY/**'),
  'private-skills': ['skills/_*/**'],
  'install-state': [
    'history.jsonl',
    'Plugins/**',
    'plugins/installed_plugins.json',
    'plugins/known_marketplaces.json',
  ],
};

/** What Claude Code keeps in its own folder: the login, and all that was said and seen. */
const CLAUDE_CODE_ZONES: Record<string, string[]> = {
  'config-secrets': ['.credentials.json', '.claude.json', 'backups/**'],
  'runtime-memory': [
    'projects',
    'plans',
    'todos',
    'tasks',
    'sessions',
    'session-env',
    'shell-snapshots',
    'file-history',
    'paste-cache',
    'debug',
  ].map((name) => `${name}/**`),
  'install-state': ['ide/**', 'statsig/**', 'telemetry/**', 'cache/**'],
};

export interface Surroundings {
  paths: Paths;
  env: Environment;
  secrets: Secrets;
}

/** Where private things may be, and what counts as private. Every enforcer asks this one object. */
export class Inventory {
  /** With its links followed. */
  readonly root: string;
  readonly releases: string;
  readonly zones: Map<string, string[]>;
  /** The patterns that the user wrote, each also as it is below the root. */
  readonly written: { zone: string; pattern: string; belowRoot: string }[];
  readonly settings: ContainmentSettings;
  readonly secrets: Secrets;

  /** Undefined when no root is set, unless the home is the original's, whose root is known. */
  static of(settings: ContainmentSettings, surroundings: Surroundings): Inventory | undefined {
    const { paths, env } = surroundings;
    const system = originalRoot(paths.home);
    const root = settings.root ? resolveUserPath(paths.home, settings.root, env) : system && dirname(system);
    return root ? new Inventory(realPath(root), settings, surroundings) : undefined;
  }

  private constructor(root: string, settings: ContainmentSettings, { paths, env, secrets }: Surroundings) {
    this.root = root;
    this.settings = settings;
    this.secrets = secrets;
    this.releases = realPath(resolveUserPath(paths.home, settings.releases_dir ?? `${root}-releases`, env));

    const below = (suffix: string, ...own: string[]): string[] =>
      own.flatMap((path) => {
        const inRoot = this.pathOf(realPath(path));
        return inRoot ? inRoot + suffix : [];
      });
    // Pulse's own files belong to the same zones, wherever the home is.
    const own = {
      'user-data': below('/**', paths.user),
      'config-secrets': below('', paths.config, paths.envFile),
      'runtime-memory': below(
        '/**',
        paths.state,
        paths.workspace,
        dirname(paths.logFile),
        join(paths.home, 'backups'),
      ),
    };

    const isClaudeFolder =
      basename(root) === '.claude' ||
      root === realPath(resolveUserPath(root, env.CLAUDE_CONFIG_DIR || '~/.claude', env));
    this.written = Object.entries(settings.zones).flatMap(([zone, patterns]) =>
      patterns.map((pattern) => {
        const absolute = /^(~?\/)/.test(pattern) && realPath(resolveUserPath(root, pattern, env));
        return { zone, pattern, belowRoot: (absolute && this.pathOf(absolute)) || normalize(pattern) };
      }),
    );
    this.zones = new Map();
    for (const [name, patterns] of [
      DEFAULT_ZONES,
      isClaudeFolder ? CLAUDE_CODE_ZONES : {},
      own,
      ...this.written.map(({ zone, belowRoot }) => ({ [zone]: [belowRoot] })),
    ].flatMap((zones) => Object.entries(zones)))
      this.zones.set(name, [...new Set([...(this.zones.get(name) ?? []), ...patterns])]);
  }

  /** A real path as it is below the root, if it is. */
  pathOf(real: string): string | undefined {
    return isInside(this.root, real) ? relative(this.root, real) : undefined;
  }

  /** The same for any spelling of the root. */
  guardedPathOf(real: string): string | undefined {
    return mayBeInside(this.root, real)
      ? namesOf(real).slice(namesOf(this.root).length).join('/')
      : undefined;
  }

  zoneOf(path: string): string | undefined {
    return [...this.zones].find(([, patterns]) =>
      patterns.some((pattern) => restrictsPath(pattern, path)),
    )?.[0];
  }

  /** An exception holds only for the spelling that it has. */
  allowancesOf(path: string): Allowed[] {
    return this.settings.allowlist.filter((entry) => matchesNames(namesOf(entry.path), namesOf(path)));
  }

  /** The folders at the top of a zone, whose README a release keeps. A wildcard's matches go whole, names and all. */
  zoneTops(): string[] {
    return [...this.zones.values()]
      .flat()
      .map((pattern) => namesOf(pattern.replace(/\/\*\*$/, '')).join('/'))
      .filter((folder) => !folder.includes('*') && !this.zoneOf(dirname(folder)));
  }
}
