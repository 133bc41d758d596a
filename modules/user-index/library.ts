import { lstatSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, PulseError } from '../../daemon/errors.ts';
import { StoredSpelling } from '../../daemon/lib/files/path-spelling.ts';
import { excerptOf, matchExpressions } from '../../daemon/lib/text/search-text.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { writeFileAtomically } from '../../daemon/write-file.ts';
import type { FileFilter, IndexCache } from './cache.ts';
import type { Entries, HeldBack } from './entries.ts';
import { whyHeldBack } from './held-back.ts';
import type { Indexer } from './indexer.ts';
import type { Publish } from './parse/fields.ts';
import { publishedFiles, toPublishedFile } from './published-files.ts';
import { readBody, readUnlinked, readUserFile, type UserFile } from './read-file.ts';
import type { Entry, OpenedFile, PublishedFile, SearchResult } from './responses.ts';
import { resolveContentFile } from './tree.ts';

export interface ListFilter extends Omit<FileFilter, 'candidates'> {
  publish?: Publish | undefined;
  overdue?: boolean | undefined;
}

export interface Precondition {
  ifMatch?: string | undefined;
  ifNoneMatch?: string | undefined;
}

export interface LibraryParts {
  context: ModuleContext;
  cache: IndexCache;
  entries: Entries;
  indexer: Indexer;
}

/** What the API, the agent and other modules can do with the user's files. */
export class Library {
  private readonly parts: LibraryParts;
  private readonly root: string;

  constructor(parts: LibraryParts) {
    this.parts = parts;
    this.root = parts.indexer.root;
  }

  /** Grows with every change to the index, so that what was derived from it can be kept until the next. */
  get revision(): number {
    return this.parts.cache.revision;
  }

  /** Resolves when the first scan is over. */
  async ready(): Promise<void> {
    await this.parts.indexer.listed;
    this.requireRunning();
  }

  /** In order of path, from after `cursor`. */
  async list({ publish, overdue, ...filter }: ListFilter, limit: number, cursor = ''): Promise<Entry[]> {
    await this.ready();
    const fits = (entry: Entry): boolean =>
      (publish ?? entry.publish) === entry.publish &&
      (overdue ?? entry.overdue_review) === entry.overdue_review;

    const found: Entry[] = [];
    for await (const page of this.parts.entries.pages(filter, cursor)) {
      found.push(...page.map(({ entry }) => entry).filter(fits));
      if (found.length >= limit) break;
    }
    return found.slice(0, limit);
  }

  /** The paths of the files directly in a folder, and the names of the folders there that hold others. */
  async browse(folder: string): Promise<{ files: string[]; folders: string[] }> {
    await this.ready();
    const { cache } = this.parts;
    const prefix = folder === '' ? '' : `${folder}/`;
    const below = cache.folders().filter((other) => other !== folder && other.startsWith(prefix));

    return {
      files: [...cache.versionsIn(folder).keys()].sort(),
      folders: [...new Set(below.map((other) => other.slice(prefix.length).split('/', 1)[0] ?? ''))].sort(),
    };
  }

  async search(query: string, limit: number, offset = 0): Promise<SearchResult[]> {
    await this.ready();
    await this.parts.indexer.whenSearchable();
    this.requireRunning();

    for (const expression of matchExpressions(query)) {
      const matches = this.parts.cache.matches(expression, offset + limit);
      if (matches.length === 0) continue;

      return matches.slice(offset).flatMap(({ path, title, score }) => {
        const body = readBody(this.root, path);
        return body === undefined ? [] : [{ path, title, excerpt: excerptOf(body, query), score }];
      });
    }
    return [];
  }

  /** Reads from the disk, so the answer is never behind an edit. */
  async open(written: string): Promise<OpenedFile> {
    resolveContentFile(this.root, written);
    await this.ready();

    // A folder's flag is known by the spelling on the disk.
    const path = new StoredSpelling(this.root).of(written);
    const file = readUserFile(this.root, path);
    if (!file) throw new PulseError('not_found', `There is no file USER/${path}. Names are case-sensitive.`);

    const entry = this.parts.entries.of(file);
    return { ...entry, content: file.text, etag: file.etag && `"${file.etag}"` };
  }

  async publishedFiles(): Promise<PublishedFile[]> {
    await this.ready();
    return publishedFiles(this.root, this.parts.entries);
  }

  async heldBack(): Promise<HeldBack[]> {
    await this.ready();
    return this.parts.entries.heldBack();
  }

  /** What publishing a file at this level would reveal. Null when it would reveal nothing. */
  async previewPublish(path: string, publish: Publish): Promise<PublishedFile | null> {
    await this.open(path);
    const file = readUnlinked(this.root, path);
    if (!file || file.document.problem || whyHeldBack(this.root, path, file.document.is_unmerged))
      return null;

    const entry = this.parts.entries.of(file);
    const frontmatter_raw = { ...entry.frontmatter_raw, ...(publish !== entry.publish && { publish }) };
    return toPublishedFile({ ...entry, publish, frontmatter_raw }, file) ?? null;
  }

  /** The text of a listed file, without its frontmatter. */
  body(path: string): string | undefined {
    return this.parts.cache.get(path) && readBody(this.root, path);
  }

  /** Brings the index up to date with a file that was just changed by other means. */
  refresh(path: string): void {
    resolveContentFile(this.root, path);
    this.parts.indexer.refresh(path);
  }

  /** Creates a file, or replaces the version that the caller has seen. */
  async write(
    path: string,
    content: string,
    precondition: Precondition,
  ): Promise<{ file: OpenedFile; isNew: boolean }> {
    await this.ready();
    const absolutePath = resolveContentFile(this.root, path);
    const check = (): boolean => {
      resolveContentFile(this.root, path);
      const existing = readUserFile(this.root, path);
      if (!existing && lstatSync(absolutePath, { throwIfNoEntry: false })) {
        throw new PulseError('invalid_path', `USER/${path} is not a regular file. Choose another name.`);
      }
      requireWritable(existing, precondition);
      return existing === undefined;
    };

    let isNew: boolean;
    try {
      isNew = check();
      mkdirSync(dirname(absolutePath), { recursive: true, mode: 0o700 });
    } catch (error) {
      if (codeOf(error) !== 'ENOTDIR' && codeOf(error) !== 'EEXIST') throw error;
      throw new PulseError(
        'invalid_path',
        `A part of USER/${path} is a file, not a folder. Choose another path.`,
      );
    }

    // Checked again at the last moment, since another writer may have come first.
    await writeFileAtomically(absolutePath, content, { beforeReplace: check });
    this.parts.indexer.refresh(path);
    return { file: await this.open(path), isNew };
  }

  private requireRunning(): void {
    if (this.parts.context.signal.aborted) {
      throw new PulseError('module_unavailable', 'The user-index module has stopped. Try again shortly.');
    }
  }
}

function requireWritable(existing: UserFile | undefined, { ifMatch, ifNoneMatch }: Precondition): void {
  if (!existing) {
    if (ifMatch === undefined) return;
    throw new PulseError('precondition_failed', 'The file is not there. To create it, send no If-Match.');
  }

  if (existing.document.generated) {
    throw new PulseError(
      'file_generated',
      'This file is marked as generated. Edit the files that it is made from.',
    );
  }
  if (existing.etag === null) throw new PulseError('file_unreadable', existing.document.problem ?? '');
  if (ifNoneMatch !== undefined) throw new PulseError('precondition_failed', 'The file already exists.');
  if (ifMatch === undefined) {
    throw new PulseError(
      'precondition_required',
      'The file exists. Read it first, and send its ETag as If-Match.',
    );
  }

  const accepted = ifMatch.split(',').map((tag) => tag.trim().replace(/^(W\/)?"|"$/g, ''));
  if (!accepted.includes(existing.etag) && !accepted.includes('*')) {
    throw new PulseError(
      'precondition_failed',
      'The file has changed since you read it. Read it again and redo your edit.',
    );
  }
}
