import { closeSync, type Dirent, openSync, readSync } from 'node:fs';
import { constants, gunzipSync } from 'node:zlib';
import { namesBehind } from '../../daemon/lib/files/copy-names.ts';
import { foldPath } from '../../daemon/lib/files/path-spelling.ts';
import { MANIFEST } from './manifest.ts';

const SECRET_NAME =
  /^(\.?credentials(\.(?!md$)\w+)?|\.git-credentials|browser-?state|\.ssh|\.env(rc)?([._-].*)?|.*\.env(\.(?!md$)\w+)?|\.netrc|\.npmrc|id_(rsa|ecdsa|ed25519)|.*\.(pem|p12))$/i;

/** What editors and people add to the name of a copy. */
const COPY_MARKS = /^#|(#|~|[._-](bak|backup|old|orig|save|tmp|sw[a-p]|\d+)| copy){1,20}$/gi;

const CONFIG_NAME = /^pulse(\.user)?\.toml$/i;
const CONFIG_COPY_NAME = /^[.#]?pulse[\W_](.*\.)?toml(?!\.md$)/i;

/** Enough to inflate the first entry of an archive. */
const START_BYTES = 2048;

/** Such a file is archived with its secrets marked out. */
export function isConfigName(name: string): boolean {
  return CONFIG_NAME.test(name);
}

/** Whether a backup without secrets must leave this file or folder out. */
export function holdsSecrets(entry: Dirent, path: string): boolean {
  const originals = namesBehind(entry.name).map((name) => foldPath(name).replace(COPY_MARKS, ''));
  // Vim hides its swap file behind a further dot.
  const names = [foldPath(entry.name), ...originals, ...originals.map((name) => name.replace(/^\./, ''))];
  if (names.some((name) => SECRET_NAME.test(name))) return true;
  if (!entry.isFile()) return false;
  if (CONFIG_COPY_NAME.test(entry.name)) return !isConfigName(entry.name);

  // A Keynote presentation has the same ending, and is a zip file or a folder.
  return (
    originals.some((name) => name.endsWith('.key')) && startOf(path).toString('latin1', 0, 4) !== 'PK\x03\x04'
  );
}

/** An archive can be given any name, so it is known by its first entry. */
export function isBackup(path: string): boolean {
  const start = startOf(path);
  if (start[0] !== 0x1f || start[1] !== 0x8b) return false;

  try {
    const text = gunzipSync(start, { finishFlush: constants.Z_SYNC_FLUSH }).toString('latin1');
    return text.startsWith(`${MANIFEST}\0`) && /"secrets": (true|false)/.test(text);
  } catch {
    return false;
  }
}

function startOf(path: string): Buffer {
  const start = Buffer.alloc(START_BYTES);
  const file = openSync(path, 'r');
  try {
    return start.subarray(0, readSync(file, start));
  } finally {
    closeSync(file);
  }
}
