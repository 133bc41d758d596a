// One name has many spellings: macOS ignores case and the way an accent is encoded, and sync tools carry either form
// to other systems. Restrictions compare paths through this file. Grants never do, since on a disk that tells two
// spellings apart they would reach a second file.
import { lstatSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { matchesName, matchesNames } from '../text/wildcards.ts';
import { withoutCopyMarks } from './copy-names.ts';
import { isInside } from './real-path.ts';

/** macOS shows the user's files below this folder too, and no link says so. */
const DATA_VOLUME = /^\/System\/Volumes\/Data(?=\/)/i;

/** The same for every spelling of a name or a path. It is for comparing, and need not name a file. */
export function foldPath(path: string): string {
  const short = path.replace(DATA_VOLUME, '');
  if (!/[^ -~]/.test(short)) return short.toLowerCase();

  // Upper case joins letters that have no common lower case, such as "ß" and "ss".
  const foldName = (name: string): string =>
    name
      .normalize('NFKD')
      .replace(/\p{Default_Ignorable_Code_Point}/gu, '')
      .toLowerCase()
      .toUpperCase()
      .toLowerCase()
      .replaceAll('ς', 'σ')
      .replaceAll('i\u0307', 'i')
      .replaceAll('/', '／')
      .normalize('NFC');
  return short.split('/').map(foldName).join('/');
}

/** Whether some spelling of `path` is `folder` or lies below it. */
export function mayBeInside(folder: string, path: string): boolean {
  return isInside(foldPath(folder), foldPath(path));
}

export function namesOf(path: string): string[] {
  return path
    .replace(DATA_VOLUME, '')
    .split('/')
    .filter((name) => name !== '' && name !== '.');
}

/** Whether a restriction's pattern covers a path, however either is spelt. */
export function restrictsPath(pattern: string, path: string): boolean {
  return matchesNames(namesOf(pattern), namesOf(path), restrictsName);
}

/** Whether one part of a restriction's pattern covers a name, or the name that it is a conflict copy of. */
function restrictsName(pattern: string, name: string): boolean {
  return nameTest(pattern)(formsOf(name));
}

/** What a name is compared by. As written too, since folding can change its length and what `[!a-z]` leaves out. */
export function formsOf(name: string): string[] {
  const original = withoutCopyMarks(name);
  return [name, foldPath(name), ...(original === name ? [] : [foldPath(original)])];
}

/** One part of a restriction's pattern, prepared for trying on the `formsOf` many names. */
export function nameTest(pattern: string): (forms: string[]) => boolean {
  const folded = foldPath(pattern);
  const [, before, choices, after] = /^(.*?)\{([^{}]*,[^{}]*)\}(.*)$/s.exec(folded) ?? [];
  const chosen = choices?.split(',').map((choice) => before + choice + after) ?? [];
  const tests = [...new Set([pattern, folded, ...chosen])].map((wanted) => {
    const [start = ''] = wanted.split(/[*?[]/, 1);
    return (form: string): boolean => form.startsWith(start) && matchesName(wanted, form);
  });
  return (forms) => tests.some((test) => forms.some(test));
}

/** Each existing path that a restriction on this absolute path, which holds no wildcard, would cover. */
export function spellingsOf(path: string): string[] {
  return namesOf(path).reduce(
    (folders, wanted) =>
      folders.flatMap((folder) =>
        (namesIn(folder) ?? [wanted])
          .filter((name) => restrictsName(wanted, name))
          .map((name) => join(folder, name))
          .filter(exists),
      ),
    ['/'],
  );
}

/** Finds how the disk spells paths below a root. It lists each folder once, so keep it only for a moment. */
export class StoredSpelling {
  private readonly listings = new Map<string, string[]>();
  private readonly root: string;

  constructor(root: string) {
    this.root = root;
  }

  /** `path` is relative to the root. The parts of it that do not exist stay as they are. */
  of(path: string): string {
    let stored = '';
    for (const name of path.split('/')) stored += (stored && '/') + this.nameIn(stored, name);
    return stored;
  }

  /** Whether the disk also finds a file by another spelling of its last name. */
  isLoose(folder: string, name: string): boolean {
    const others = [name.toUpperCase(), name.toLowerCase(), name.normalize('NFC'), name.normalize('NFD')];
    return others.some((other) => other !== name && exists(join(this.root, folder, other)));
  }

  private nameIn(folder: string, name: string): string {
    if (!this.isLoose(folder, name) || !exists(join(this.root, folder, name))) return name;

    const names = this.listings.get(folder) ?? namesIn(join(this.root, folder)) ?? [];
    this.listings.set(folder, names);
    const folded = foldPath(name);
    return names.includes(name) ? name : (names.find((other) => foldPath(other) === folded) ?? name);
  }
}

function namesIn(folder: string): string[] | undefined {
  try {
    return readdirSync(folder);
  } catch {
    return undefined;
  }
}

function exists(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch {
    return false;
  }
}
