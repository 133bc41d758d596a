import { existsSync, lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';

const MAX_LINKS = 40;

export function isInside(folder: string, path: string): boolean {
  return path === folder || path.startsWith(folder.endsWith('/') ? folder : `${folder}/`);
}

/** Follows the links in as much of the path as exists, and a link whose target does not exist yet. */
export function realPath(path: string, linksLeft = MAX_LINKS): string {
  if (dirname(path) === path) return path;
  // Asking first is several times faster than catching the error.
  if (existsSync(path)) {
    try {
      return realpathSync.native(path);
    } catch {
      // It has gone since, or cannot be looked into.
    }
  }

  return realEntry(realPath(dirname(path), linksLeft), basename(path), linksLeft);
}

/** `realPath` of a name in a folder whose own path is real already. */
export function realEntry(folder: string, name: string, linksLeft = MAX_LINKS): string {
  const path = join(folder, name);
  const target = linksLeft > 0 ? linkTarget(path) : undefined;
  return target ? realPath(isAbsolute(target) ? target : `${folder}/${target}`, linksLeft - 1) : path;
}

/** `realPath` of each. It is quicker when many of them do not exist, and lie in the same few folders. */
export function realPaths(paths: string[]): string[] {
  const folders = new Map<string, string>();
  return paths.map((path) => {
    if (!isMissing(path)) return realPath(path);

    const folder = folders.get(dirname(path)) ?? realPath(dirname(path));
    folders.set(dirname(path), folder);
    return join(folder, basename(path));
  });
}

function isMissing(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) === undefined;
  } catch {
    return false;
  }
}

function linkTarget(path: string): string | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink() ? readlinkSync(path) : undefined;
  } catch {
    return undefined;
  }
}
