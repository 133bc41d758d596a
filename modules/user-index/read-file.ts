import { hash } from 'node:crypto';
import { lstatSync, type Stats } from 'node:fs';
import { codeOf, messageOf, PulseError } from '../../daemon/errors.ts';
import { splitFrontmatter } from '../../daemon/lib/formats/frontmatter.ts';
import { decodeText, encodingWarning, readFileBytes } from '../../daemon/text-file.ts';
import { type Document, parseDocument } from './parse/document.ts';
import { passesThroughLink } from './tree.ts';

/** A file's times come from a coarser clock than ours. */
const CLOCK_SLACK_MS = 50;

/** Changes whenever the file does, and is had without reading it. */
export type Signature = string;

/** What tells whether a file has changed: its signature, or until that is known, the time when it was read. */
export type Version = Signature | number;

interface Source {
  stats: Stats;
  size: number;
  bytes?: Buffer;
  text?: string;
  problem?: string;
}

export interface UserFile {
  path: string;
  signature: Signature;
  size: number;
  modifiedAtMs: number;
  /** Unlike `modifiedAtMs`, no program can set it. */
  changedAtMs: number;
  /** Of the bytes on disk. Null when they could not be read. */
  etag: string | null;
  /** Null when the file could not be read as text; `document.problem` says why. */
  text: string | null;
  body: string;
  document: Document;
}

export function isRegularFile(root: string, path: string): boolean {
  return statRegularFile(`${root}/${path}`) !== undefined;
}

export function isUnchanged(root: string, path: string, known: Version): boolean {
  const stats = statRegularFile(`${root}/${path}`);
  if (!stats) return false;
  return typeof known === 'number' ? stats.ctimeMs < known - CLOCK_SLACK_MS : signatureOf(stats) === known;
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
    changedAtMs: Math.floor(stats.ctimeMs),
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

/** Undefined for anything but a regular file. */
export function readSource(absolutePath: string): Source | undefined {
  let bytes: Buffer | undefined;
  try {
    const file = readFileBytes(absolutePath, { followLink: false });
    bytes = file.bytes;
    return { stats: file.stats, size: file.stats.size, bytes, text: decodeText(bytes) };
  } catch (error) {
    const stats = statRegularFile(absolutePath);
    const cause = `The file cannot be read (${codeOf(error) ?? messageOf(error)}). Check its permissions.`;
    return (
      stats && {
        stats,
        size: stats.size,
        bytes,
        problem: error instanceof PulseError ? error.message : cause,
      }
    );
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
