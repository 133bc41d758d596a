import { hash } from 'node:crypto';
import { lstatSync, type Stats } from 'node:fs';
import { codeOf, messageOf, PulseError } from '../../daemon/errors.ts';
import { splitFrontmatter } from '../../daemon/frontmatter.ts';
import { decodeText, encodingWarning, readFileBytes } from '../../daemon/text-file.ts';
import { type Listing, type Signature, toListing } from './listing.ts';
import { type Document, parseDocument } from './parse/document.ts';
import { summarise } from './parse/summary.ts';
import { passesThroughLink } from './tree.ts';

const BATCH_FILES = 50;

/** A batch of large files ends early, so that it holds up the daemon no longer than one of them would. */
const BATCH_BYTES = 256 * 1024;

const scratch = Buffer.allocUnsafe(32 * 1024);

export interface Batch {
  listings: Listing[];
  /** The paths that are no longer files. */
  gone: string[];
}

interface Source {
  stats: Stats;
  /** Good only until the next file is read. */
  bytes?: Buffer;
  text?: string;
  problem?: string;
}

export interface UserFile {
  path: string;
  signature: Signature;
  size: number;
  modifiedAtMs: number;
  /** Of the bytes on disk. Null when they could not be read. */
  etag: string | null;
  /** Null when the file could not be read as text; `document.problem` says why. */
  text: string | null;
  body: string;
  document: Document;
}

/** Undefined for anything but a regular file. */
export function currentSignature(root: string, path: string): Signature | undefined {
  const stats = statRegularFile(`${root}/${path}`);
  return stats && signatureOf(stats);
}

/** Reads and parses a file. One that is there but cannot be read comes back with its problem. */
export function readUserFile(root: string, path: string): UserFile | undefined {
  const source = readSource(`${root}/${path}`);
  if (!source) return undefined;

  const { stats, bytes, text = null, problem } = source;
  const { document, body } = parseDocument(path, text ?? '', problem);
  const warning = bytes && text && encodingWarning(bytes, text);
  if (warning) document.warnings.push(warning);

  const etag = bytes ? hash('sha1', bytes) : null;
  return {
    path,
    signature: signatureOf(stats),
    size: stats.size,
    modifiedAtMs: stats.mtimeMs,
    etag,
    text,
    body,
    document,
  };
}

/** The same, for a path whose folders may have been swapped for links since it was listed. */
export function readUnlinked(root: string, path: string): UserFile | undefined {
  return passesThroughLink(root, path) ? undefined : readUserFile(root, path);
}

/** The text without its frontmatter, for a path that may have been swapped for a link since it was listed. */
export function readBody(root: string, path: string): string | undefined {
  const source = passesThroughLink(root, path) ? undefined : readSource(`${root}/${path}`);
  return source && splitFrontmatter(source.text ?? '').body;
}

/** Takes the next few paths. All are read before any is scored, which is quicker than doing each in turn. */
export function readBatch(root: string, paths: Iterator<string>): Batch {
  const sources: { path: string; source: Source }[] = [];
  const gone: string[] = [];
  for (let count = 0, size = 0; count < BATCH_FILES && size < BATCH_BYTES; count++) {
    const { done, value: path } = paths.next();
    if (done) break;

    const source = readSource(`${root}/${path}`);
    if (source) sources.push({ path, source });
    else gone.push(path);
    size += source?.stats.size ?? 0;
  }

  const listings = sources.map(({ path, source: { stats, text = '', problem } }) =>
    toListing(path, signatureOf(stats), stats.size, summarise(path, text, problem).summary),
  );
  return { listings, gone };
}

function readSource(absolutePath: string): Source | undefined {
  let bytes: Buffer | undefined;
  try {
    const file = readFileBytes(absolutePath, { followLink: false, scratch });
    bytes = file.bytes;
    return { stats: file.stats, bytes, text: decodeText(bytes) };
  } catch (error) {
    const stats = statRegularFile(absolutePath);
    const cause = `The file cannot be read (${codeOf(error) ?? messageOf(error)}). Check its permissions.`;
    return stats && { stats, bytes, problem: error instanceof PulseError ? error.message : cause };
  }
}

function signatureOf(stats: Stats): Signature {
  return `${stats.ino}:${stats.size}:${Math.floor(stats.ctimeMs)}`;
}

function statRegularFile(absolutePath: string): Stats | undefined {
  try {
    const stats = lstatSync(absolutePath, { throwIfNoEntry: false });
    return stats?.isFile() ? stats : undefined;
  } catch {
    return undefined;
  }
}
