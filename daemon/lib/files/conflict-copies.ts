// What sync tools and merges leave behind. A copy holds an older text and an older flag, so it is never published.
import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { readTextFile } from '../../text-file.ts';
import { splitFrontmatter } from '../formats/frontmatter.ts';
import { type CopyName, isVersionFolder, readCopyName } from './copy-names.ts';
import { foldPath } from './path-spelling.ts';

/** Two texts are much the same when the shorter has at least this share of its words in the other. */
const SAME_TEXT_SHARE = 0.6;

const LOGSEQ_VERSIONS = /(^|\/)logseq\/(bak|version-files)$/i;

export interface ConflictCopy {
  /** The file itself, or the folder above it that is the copy. */
  path: string;
  /** A phrase such as `a conflict copy of "Books.md"`. */
  what: string;
  /** False when a person could have chosen the name. */
  isCertain: boolean;
}

/** The copy that a path below `root` is, or lies in. */
export function findConflictCopy(root: string, path: string): ConflictCopy | undefined {
  const names = path.split('/');
  for (let count = 1; count <= names.length; count++) {
    const copy = asConflictCopy(root, names.slice(0, count).join('/'));
    if (copy) return copy;
  }
  return undefined;
}

/** The same, by the last name of the path alone. The disk is read only if that name leaves a doubt. */
export function asConflictCopy(root: string, path: string): ConflictCopy | undefined {
  const name = path.slice(path.lastIndexOf('/') + 1);
  if (isVersionFolder(name) || LOGSEQ_VERSIONS.test(path))
    return { path, what: 'a folder of old versions', isCertain: true };

  const copy = readCopyName(name).find(
    (candidate) => candidate.likelihood === 'certain' || isCopyOf(join(root, path), name, candidate),
  );
  return (
    copy && { path, what: `a conflict copy of "${copy.original}"`, isCertain: copy.likelihood === 'certain' }
  );
}

/** The line on which an unfinished merge begins. Markers that are all inside fenced code are an example of one. */
export function conflictMarkerLine(text: string): number | undefined {
  if (!text.includes('<<<<<<<')) return undefined;

  let firstLine: number | undefined;
  let fence: string | undefined;
  for (const [index, line] of text.split('\n').entries()) {
    const opens = /^<{7,}( |$)/.test(line);
    if (opens) firstLine ??= index + 1;
    if (fence === undefined && firstLine && (opens || /^>{7,}( |$)/.test(line)))
      return opens ? index + 1 : firstLine;

    if (fence === undefined) fence = /^\s*(`{3,}(?!.*`)|~{3,})/.exec(line)?.[1];
    else if (line.trim().startsWith(fence)) fence = undefined;
  }
  return fence === undefined ? undefined : firstLine;
}

function isCopyOf(path: string, name: string, { original, likelihood }: CopyName): boolean {
  const originalPath = join(path, '..', original);
  const type = typeOf(originalPath);
  if (type === undefined || type !== typeOf(path)) return false;

  const own = readNote(path, type);
  const other = readNote(originalPath, type);
  const hasSameTitle = own.title === other.title;
  if (likelihood === 'possible') return hasSameTitle && isMuchTheSame(own.words, other.words);

  // A copy has the heading of its original, so one that gives the file's own name was written for this file.
  const ownName = wordsOf(type === 'file' ? name.replace(/\.\w+$/, '') : name).join(' ');
  if (!hasSameTitle && `${own.title} `.startsWith(`${ownName} `)) return false;
  return hasSameTitle || own.title === '' || other.title === '' || isMuchTheSame(own.words, other.words);
}

/** A folder is known by its README. */
function readNote(path: string, type: 'file' | 'folder'): { title: string; words: Set<string> } {
  let text = '';
  try {
    const files = type === 'folder' ? ['README.md', 'readme.md'].map((name) => join(path, name)) : [path];
    const file = files.find((candidate) => /\.md$/i.test(candidate) && typeOf(candidate) === 'file');
    text = (file && readTextFile(file)) ?? '';
  } catch {
    // A file that cannot be read is judged by its name.
  }

  const { body } = splitFrontmatter(text);
  const heading = /^#[ \t]+(.*)/m.exec(body)?.[1] ?? '';
  const title = wordsOf(heading).filter((word) => word !== 'private');
  return { title: title.join(' '), words: new Set(wordsOf(body)) };
}

function wordsOf(text: string): string[] {
  return foldPath(text).match(/[\p{L}\p{N}]+/gu) ?? [];
}

function isMuchTheSame(one: Set<string>, other: Set<string>): boolean {
  const shared = [...one].filter((word) => other.has(word)).length;
  return shared > 0 && shared >= SAME_TEXT_SHARE * Math.min(one.size, other.size);
}

function typeOf(path: string): 'file' | 'folder' | undefined {
  try {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    return (stats?.isFile() && 'file') || (stats?.isDirectory() && 'folder') || undefined;
  } catch {
    return undefined;
  }
}
