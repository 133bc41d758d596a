import { randomBytes } from 'node:crypto';
import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { PACKAGE_ROOT, type Paths } from '../home.ts';
import { removeAbandonedWrites, temporaryPath, writeFileAtomically } from '../write-file.ts';

const TEMPLATES = join(PACKAGE_ROOT, 'templates');

/** Creates whatever a home lacks and returns those paths. It never overwrites. */
export async function createMissingFiles(paths: Paths, today: string): Promise<string[]> {
  const created: string[] = [];
  const writes: Promise<void>[] = [];
  const create = (path: string, content: () => string): void => {
    if (exists(path)) return;
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    removeAbandonedWrites(dirname(path));
    writes.push(writeFileAtomically(path, content()));
    created.push(path);
  };

  for (const folder of [paths.state, paths.workspace, dirname(paths.logFile)]) {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  }
  // In a checkout, git has made state/ for its README, and left it open to other users.
  if (!exists(paths.token) && exists(join(paths.state, 'README.md'))) chmodSync(paths.state, 0o700);
  create(paths.config, () => readFileSync(join(PACKAGE_ROOT, 'PULSE.toml'), 'utf8'));
  create(paths.envFile, () => readFileSync(join(TEMPLATES, 'env'), 'utf8'));
  create(paths.token, newToken);

  // Only a missing USER/ gets the starter files: one that the user deleted must not come back.
  const [starters] = await Promise.all([
    exists(paths.user) ? [] : createUserFolder(paths.user, today),
    ...writes,
  ]);
  return [...created, ...starters];
}

/** The folder appears whole or not at all, since no later start would finish it. */
async function createUserFolder(user: string, today: string): Promise<string[]> {
  const templates = join(TEMPLATES, 'USER');
  const names = readdirSync(templates, { recursive: true, encoding: 'utf8' }).filter((name) =>
    statSync(join(templates, name)).isFile(),
  );

  const draft = temporaryPath(dirname(user));
  mkdirSync(draft, { recursive: true, mode: 0o700 });
  removeAbandonedWrites(dirname(user));
  await Promise.all(
    names.map((name) => {
      mkdirSync(dirname(join(draft, name)), { recursive: true, mode: 0o700 });
      const text = readFileSync(join(templates, name), 'utf8').replace('{{today}}', today);
      return writeFileAtomically(join(draft, name), text);
    }),
  );

  if (exists(user)) {
    rmSync(draft, { recursive: true });
    return [];
  }
  renameSync(draft, user);
  return names.map((name) => join(user, name));
}

export function newToken(): string {
  return `pulse_${randomBytes(32).toString('base64url')}`;
}

/** A dead link counts: it may point at a drive that is not mounted yet. */
function exists(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}
