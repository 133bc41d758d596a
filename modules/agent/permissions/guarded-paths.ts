import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PACKAGE_ROOT, resolveUserPath } from '../../../daemon/home.ts';
import { namesBehind } from '../../../daemon/lib/files/copy-names.ts';
import { foldPath, mayBeInside } from '../../../daemon/lib/files/path-spelling.ts';
import { isInside, realEntry, realPaths } from '../../../daemon/lib/files/real-path.ts';
import type { Places, Target } from './places.ts';
import { privateStores } from './private-stores.ts';

/** Files and folders with these names hold secrets, wherever they are and however they are spelt. */
export const SECRET_NAMES = ['credentials', 'browserstate', 'browser-state', '.ssh', '.env', '.env.*'];

const SECRET_NAME = new RegExp(
  `^(${SECRET_NAMES.map((name) => name.replaceAll('.', '\\.').replaceAll('*', '.*')).join('|')})$`,
  's',
);

/** By custom these hold only the names of variables, and are checked in. */
const ENV_TEMPLATE = /^\.env\.(example|sample|template)$/;

const SECRETS_IN_USER_HOME = [
  '.ssh',
  '.gnupg',
  '.aws',
  '.kube',
  '.netrc',
  '.npmrc',
  '.pypirc',
  '.git-credentials',
  '.docker/config.json',
  '.config/gh',
  '.config/gcloud',
  '.claude/.credentials.json',
];

/** What Pulse runs or obeys, at the top of USER/. */
export const TRUSTED_IN_USER = [
  'Actions',
  'Arbol',
  'Config',
  'Customizations',
  'DA',
  'DA_IDENTITY.md',
  'DA_IDENTITY.yaml',
  'DIGITAL_ASSISTANT',
  'LIFEOS_WORKERS',
  'Flows',
  'Pipelines',
  'Security',
  'SkillCustomizations',
  'Workflows',
];

/** What an agent, git or a shell obeys, wherever it is. */
const TRUSTED_NAME =
  /\/(agents\.md|claude(\.local)?\.md|\.claude|\.mcp\.json|\.git|\.gitconfig|\.(bash|z)\w*(rc|profile|env|login)|\.profile|launchagents|\.config\/systemd)(\/|$)/;

interface Resolved {
  secrets: string[];
  stores: string[];
  /** Both of the above, folded once, since a search asks about each file that it finds. */
  closed: string[];
  trusted: string[];
  ownFolders: string[];
}

/** Knows which paths hold secrets, and which hold what Pulse itself runs or trusts. */
export class GuardedPaths {
  private resolved: Resolved | undefined;
  private readonly credentials: string[];
  private readonly named: () => string[];
  private readonly places: Places;

  /** `trusted` gives the files and folders that the config names: skills, settings, hook and job scripts. */
  constructor(places: Places, trusted: () => string[]) {
    this.places = places;
    this.named = trusted;
    this.credentials = ['Credentials', 'CREDENTIALS'].map((name) => realEntry(places.user.real, name));
  }

  /** Other programs' stores are here only if they exist, so that the sandbox makes no placeholder for each. */
  get secrets(): string[] {
    const { secrets, stores } = this.resolve();
    return [...secrets, ...stores.filter((path) => existsSync(path))];
  }

  get trusted(): string[] {
    return this.resolve().trusted;
  }

  /** Both spellings count: a link may lead into Credentials/, and Credentials/ may itself be a link. */
  isSecret({ given, real }: Target): boolean {
    // A process's environment and memory can be read as files.
    const isProcess = [given, real].some((path) => /^\/proc\/(\d+|self|thread-self)\//.test(path));
    const folded = foldPath(real);
    return (
      isProcess ||
      [given, real].some((path) => this.hasSecretName(path)) ||
      this.resolve().closed.some((secret) => isInside(secret, folded))
    );
  }

  /** For a file that the index holds, which is in USER and is no link. */
  isSecretInUser({ real }: Target): boolean {
    return this.hasSecretName(real) || this.credentials.some((folder) => mayBeInside(folder, real));
  }

  /** Whether a folder has one of the known secret places somewhere below it. */
  secretsInside(folder: string): boolean {
    const { secrets, stores, closed } = this.resolve();
    const folded = foldPath(folder);
    return [...secrets, ...stores].some(
      (path, index) => isInside(folded, closed[index] ?? '') && existsSync(path),
    );
  }

  isTrusted({ given, real }: Target): boolean {
    const { places } = this;
    if (this.trusted.some((path) => mayBeInside(path, real))) return true;
    if ([given, real].some((path) => TRUSTED_NAME.test(foldPath(`/${this.belowRoot(path)}`)))) return true;
    if (
      TRUSTED_IN_USER.some(
        (name) =>
          mayBeInside(join(places.user.real, name), real) ||
          mayBeInside(join(places.user.given, name), given),
      )
    )
      return true;
    return !places.isInRoots(real) && this.resolve().ownFolders.some((folder) => mayBeInside(folder, real));
  }

  /** Only a turn that calls a tool needs these. */
  private resolve(): Resolved {
    if (this.resolved) return this.resolved;

    const { paths, env } = this.places;
    const secrets = realPaths([
      paths.state,
      paths.envFile,
      join(paths.home, 'backups'),
      dirname(paths.logFile),
      ...this.credentials,
      ...SECRETS_IN_USER_HOME.map((name) => resolveUserPath(paths.home, `~/${name}`, env)),
    ]);
    const stores = realPaths(privateStores(env));
    this.resolved = {
      secrets,
      stores,
      closed: [...secrets, ...stores].map(foldPath),
      trusted: realPaths([paths.config, ...this.named()]),
      ownFolders: realPaths([paths.home, PACKAGE_ROOT]),
    };
    return this.resolved;
  }

  private hasSecretName(path: string): boolean {
    return this.belowRoot(path).split('/').some(isSecretName);
  }

  /** The names above USER and the workspace do not count: the original's home is under `.claude`. */
  private belowRoot(path: string): string {
    const root = this.places.roots
      .flatMap(({ given, real }) => [given, real])
      .find((folder) => isInside(folder, path));
    return root ? path.slice(root.length).replace(/^\//, '') : path;
  }
}

function isSecretName(name: string): boolean {
  return namesBehind(name)
    .map(foldPath)
    .some((folded) => !ENV_TEMPLATE.test(folded) && SECRET_NAME.test(folded));
}
