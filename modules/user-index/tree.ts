import { lstatSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, PulseError } from '../../daemon/errors.ts';
import { namesBehind, withoutCopyMarks } from '../../daemon/lib/files/copy-names.ts';
import { foldPath } from '../../daemon/lib/files/path-spelling.ts';
import { isAbandonedWrite } from '../../daemon/write-file.ts';

// Which files under USER/ are the user's life content. Paths here are relative to USER/, with slashes.

/** Folders that hold machinery or secrets, wherever they are and however they are spelt. */
const INFRASTRUCTURE = new Set([
  'actions',
  'arbol',
  'backups',
  'browserstate',
  'config',
  'credentials',
  'flows',
  'nodemodules',
  'paisecuritysystem',
  'pipelines',
  'skillcustomizations',
  'terminal',
  'workflows',
]);

/** A copy of one of these is left out even under a name such as `Credentials 2`. */
const SECRET_FOLDERS = ['browserstate', 'credentials'];

export const MAX_FOLDER_DEPTH = 8;

export interface FolderListing {
  files: string[];
  folders: string[];
  /** The names of other processes' temporary files. */
  temporaries: string[];
}

/** `PRINCIPAL_IDENTITY.md` and `PrincipalIdentity.md` are the same name. */
export function foldName(path: string): string {
  return foldPath(path).replace(/\.md$|[-_ ]/g, '');
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf('/') + 1).replace(/\.md$/i, '');
}

/** Empty for a file at the top of USER/. */
export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

export function childPath(folder: string, name: string): string {
  return folder === '' ? name : `${folder}/${name}`;
}

export function isReadme(path: string): boolean {
  return /(^|\/)readme\.md$/i.test(path);
}

export function isReadmeCopy(path: string): boolean {
  const name = path.slice(path.lastIndexOf('/') + 1);
  return /readme/i.test(name) && !isReadme(name) && namesBehind(name).some(isReadme);
}

export function isContentFolder(path: string): boolean {
  const names = path.split('/');
  const isContent = (name: string): boolean =>
    !name.startsWith('.') &&
    !INFRASTRUCTURE.has(foldName(withoutCopyMarks(name))) &&
    !namesBehind(name).some((original) => SECRET_FOLDERS.includes(foldName(original)));
  return names.length <= MAX_FOLDER_DEPTH && names.every(isContent);
}

export function isContentFileName(name: string): boolean {
  return /^[^.].*\.md$/is.test(name);
}

/** Links, sockets and pipes are passed over. A folder that has gone is empty. */
export function listFolder(root: string, folder: string, isWanted = isContentFolder): FolderListing {
  const listing: FolderListing = { files: [], folders: [], temporaries: [] };
  try {
    for (const entry of readdirSync(join(root, folder), { withFileTypes: true })) {
      const path = childPath(folder, entry.name);
      if (entry.isFile() && isContentFileName(entry.name)) listing.files.push(path);
      else if (entry.isDirectory() && isWanted(path)) listing.folders.push(path);
      else if (isAbandonedWrite(entry.name)) listing.temporaries.push(entry.name);
    }
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ENOTDIR') throw error;
  }
  return listing;
}

/** Whether any existing part of the path is a link. USER/ itself may be one. */
export function passesThroughLink(root: string, path: string): boolean {
  for (let part = path; part !== ''; part = folderOf(part)) {
    try {
      if (lstatSync(join(root, part), { throwIfNoEntry: false })?.isSymbolicLink()) return true;
    } catch (error) {
      if (codeOf(error) === 'ELOOP') return true;
    }
  }
  return false;
}

/** The absolute path of a content file that a client named, or the refusal that says why it is none. */
export function resolveContentFile(root: string, path: string): string {
  const names = path.split('/');
  const isMalformed = (name: string): boolean =>
    name === '' || name === '.' || name === '..' || /[\0\\]/.test(name) || Buffer.byteLength(name) > 255;
  if (names.some(isMalformed) || path.length > 900) {
    throw new PulseError(
      'invalid_path',
      'Give a path inside USER/, such as Health/Metrics.md, with no ".." in it.',
    );
  }
  if (!isContentFolder(folderOf(path)) || passesThroughLink(root, path)) {
    throw new PulseError(
      'forbidden_path',
      'Links, hidden folders and infrastructure folders such as Credentials/ are not served.',
    );
  }
  if (!isContentFileName(names.at(-1) ?? '')) {
    throw new PulseError('invalid_path', 'Only Markdown files are served. Give a name that ends in .md.');
  }
  return join(root, path);
}

/** Identifies the folder that USER/ leads to at the moment. Undefined when there is none. */
export function rootIdentity(root: string): string | undefined {
  try {
    const real = realpathSync(root);
    const stats = lstatSync(real);
    return stats.isDirectory() ? `${real}:${stats.dev}:${stats.ino}:${stats.birthtimeMs}` : undefined;
  } catch {
    return undefined;
  }
}
