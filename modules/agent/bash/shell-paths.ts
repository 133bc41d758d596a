import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { foldPath } from '../../../daemon/lib/files/path-spelling.ts';
import { realPath } from '../../../daemon/lib/files/real-path.ts';
import { matchesWildcard } from '../../../daemon/lib/text/wildcards.ts';
import type { Places, Target } from '../permissions/places.ts';
import type { ShellWord } from './words.ts';

const MAX_FOLDERS = 32;
const MAX_MATCHES = 2000;
const MAX_PATH_LENGTH = 1000;
const MAX_GUESSES = 200;

/** Turns the words of a command into the paths that they could mean. */
export class ShellPaths {
  /** Any `cd` may or may not have happened by the time that a word is used, so every folder counts. */
  private folders: string[];
  private readonly home: string;

  constructor(places: Places) {
    this.folders = [places.workspace.given];
    this.home = places.env.HOME ?? places.paths.home;
  }

  /** False when the folder cannot be told. */
  changeFolder(word: ShellWord | undefined): boolean {
    const targets = word ? this.exactly(word) : [{ given: this.home, real: this.home }];
    this.folders = [
      ...new Set([...this.folders, ...(targets ?? []).flatMap(({ given, real }) => [given, real])]),
    ];
    return targets !== undefined && !word?.value.startsWith('-') && this.folders.length <= MAX_FOLDERS;
  }

  /** Undefined when the word is not known beforehand. */
  exactly(word: ShellWord): Target[] | undefined {
    if (word.isDynamic || /^~[^/]/.test(word.text)) return undefined;
    return this.resolve(word.text.startsWith('~') ? this.home + word.value.slice(1) : word.value);
  }

  /** A best guess for any argument: the word itself, a value after `=`, `@` or `:`, and what a pattern matches. */
  possibly(word: ShellWord): Target[] {
    const value = word.value.replace(/\$\{?HOME\b\}?/g, () => this.home).replace(/\$\{?PWD\b\}?/g, '.');
    const pieces = [
      value,
      ...value.split(/[=@:,{}\s'"()]+/),
      value.replace(/^-\w/, ''),
      ...(word.isDynamic ? alternatives(value) : []),
    ].map((piece) => piece.replace(/^~(?=\/|$)/, () => this.home));
    const paths = [...new Set(pieces)]
      .filter((piece) => piece !== '' && piece.length < MAX_PATH_LENGTH)
      .slice(0, MAX_GUESSES);
    return paths
      .flatMap((path) => this.resolve(path))
      .flatMap((target) => (word.isDynamic ? [target, ...expand(target.given)] : target));
  }

  /** The system follows a link before it applies a `..` that comes after it, so `real` is not tidied first. */
  private resolve(path: string): Target[] {
    const bases = path.startsWith('/') ? [''] : this.folders.slice(0, MAX_FOLDERS);
    return bases.map((folder) => ({ given: resolve(folder, path), real: realPath(`${folder}/${path}`) }));
  }
}

/** The first of the words that bash makes of `a{b,c}`. */
function alternatives(word: string): string[] {
  const words = word.length < MAX_PATH_LENGTH ? [word] : [];
  for (let index = 0; index < words.length && words.length < MAX_GUESSES; ) {
    const text = words[index] ?? '';
    const braces = text.match(/\{[^{}]*\}/g)?.find((found) => found.includes(','));
    if (braces)
      words.splice(
        index,
        1,
        ...braces
          .slice(1, -1)
          .split(',')
          .map((choice) => text.replace(braces, () => choice)),
      );
    else index++;
  }
  return words;
}

/** Matches at least all that bash would: `?`, a range, a variable, and all from the first `[` to the last `]` count as `*`. */
function expand(pattern: string): Target[] {
  let paths = [''];
  for (const part of pattern.split('/').slice(1)) {
    const wildcard = part.replace(/\?|\[.*\]|\{\w+\.\.\w+\}|\$\w+/gs, '*');
    const isMatch = (name: string): boolean =>
      (!name.startsWith('.') || part.startsWith('.')) &&
      (matchesWildcard(wildcard, name) || matchesWildcard(foldPath(wildcard), foldPath(name)));
    paths = paths
      .flatMap((folder) =>
        (wildcard.includes('*') ? namesIn(folder).filter(isMatch) : [part]).map(
          (name) => `${folder}/${name}`,
        ),
      )
      .slice(0, MAX_MATCHES);
  }
  return paths.map((given) => ({ given, real: realPath(given) }));
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder || '/');
  } catch {
    return [];
  }
}
