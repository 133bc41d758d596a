import { type Dirent, existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { overlayPaths } from '../../daemon/config/load.ts';
import { codeOf } from '../../daemon/errors.ts';
import { envFiles, type Paths } from '../../daemon/home.ts';
import { isInside, realPath } from '../../daemon/lib/files/real-path.ts';
import { holdsSecrets, isBackup } from './secret-files.ts';

/** What Pulse reads from the folder that holds USER/. */
const BESIDE_USER = ['MEMORY', 'DOCUMENTATION'];

/** Each can be had again from elsewhere, and can be very large. */
const REPRODUCIBLE = ['node_modules', '.git'];

export interface Source {
  path: string;
  /** Its path in the archive. */
  name: string;
}

export interface LeftOut {
  path: string;
  reason:
    | 'secret'
    | 'link or special file'
    | 'outside the home'
    | 'earlier backup'
    | 'name is not UTF-8'
    | 'deleted meanwhile';
}

export function backupFolder({ home }: Paths): string {
  return join(home, 'backups');
}

function configFiles(paths: Paths): string[] {
  return [paths.config, ...overlayPaths(paths)];
}

/** Everything that a backup holds but the database, and what a user might expect in it and will not find. */
export function listContents(paths: Paths, withSecrets: boolean): { sources: Source[]; leftOut: LeftOut[] } {
  const sources: Source[] = [];
  const leftOut: LeftOut[] = [];
  const apart = [paths.state, dirname(paths.logFile), backupFolder(paths), paths.user, paths.home]
    .filter(existsSync)
    .map((path) => realpathSync(path));
  // People keep these in a dotfiles folder. Any other link could lead to anything.
  const followed = [...configFiles(paths), paths.envFile];

  const visit = (entry: Dirent, path: string, name: string): void => {
    if (
      REPRODUCIBLE.includes(entry.name) ||
      (!entry.isFile() && existsSync(path) && apart.includes(realpathSync(path)))
    )
      return;

    if (!withSecrets && holdsSecrets(entry, path)) leftOut.push({ path, reason: 'secret' });
    else if (!withSecrets && entry.isFile() && isBackup(path))
      leftOut.push({ path, reason: 'earlier backup' });
    else if (entry.isDirectory()) walk(path, name);
    else if (
      entry.isFile() ||
      (followed.includes(path) && statSync(path, { throwIfNoEntry: false })?.isFile())
    )
      sources.push({ path, name });
    else leftOut.push({ path, reason: 'link or special file' });
  };
  const walk = (folder: string, prefix: string): void => {
    for (const entry of readdirSync(folder, { withFileTypes: true })) {
      const path = join(folder, entry.name);
      try {
        visit(entry, path, `${prefix}/${entry.name}`);
      } catch (error) {
        leftOut.push(notFound(path, error));
      }
    }
  };

  walk(paths.home, 'home');
  if (paths.user !== paths.home && existsSync(paths.user)) walk(paths.user, 'USER');

  if (existsSync(paths.token)) {
    if (withSecrets) sources.push({ path: paths.token, name: `home/state/${basename(paths.token)}` });
    else leftOut.push({ path: paths.token, reason: 'secret' });
  }
  const besideUser = BESIDE_USER.map((name) => join(paths.root, name)).filter(
    (path) => ![paths.home, paths.user].some((archived) => isInside(realPath(archived), realPath(path))),
  );
  for (const path of [...envFiles(paths.home).slice(1), ...besideUser].filter(existsSync))
    leftOut.push({ path, reason: 'outside the home' });
  return { sources, leftOut };
}

/** Accounts for a listed file that could not be opened by its name. Any other error is thrown again. */
export function notFound(path: string, error: unknown): LeftOut {
  if (codeOf(error) !== 'ENOENT') throw error;
  return { path, reason: path.includes('\uFFFD') ? 'name is not UTF-8' : 'deleted meanwhile' };
}
