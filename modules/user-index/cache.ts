import { PulseError } from '../../daemon/errors.ts';
import { searchableText } from '../../daemon/lib/text/search-text.ts';
import { isCorruption } from '../../daemon/storage/faults.ts';
import type { SqlValue, Store } from '../../daemon/storage/store.ts';
import { openCacheFile, removeCacheFile } from './cache-file.ts';
import { LISTING_COLUMNS, type Listing, toListing } from './listing.ts';
import { type Document, parseDocument } from './parse/document.ts';
import type { Publish } from './parse/fields.ts';
import type { UserFile, Version } from './read-file.ts';
import { baseName, folderOf } from './tree.ts';

const SELECT_FILES =
  'SELECT path, size, modified_at AS modifiedAtMs, json FROM files LEFT JOIN documents USING (id)';

const LISTING_VALUES = LISTING_COLUMNS.map(() => '?').join();
const INSERT_LISTINGS = `INSERT OR IGNORE INTO files (read_at, ${LISTING_COLUMNS}) VALUES `;
const CONFIRM_LISTING = `UPDATE files SET signature = ? WHERE id = ? AND (${LISTING_COLUMNS}) IS (${LISTING_VALUES})`;

export interface CachedFile {
  path: string;
  size: number;
  modifiedAtMs: number;
  document: Document;
}

export interface FileFilter {
  category?: string | undefined;
  kind?: string | undefined;
  /** A folder, with all that is below it. */
  folder?: string | undefined;
  /** Narrows the search to files that could be in the named list. */
  candidates?: 'publish' | 'stale' | 'gaps';
}

/** Totals for the files that share a folder, a kind and a `publish` setting. */
export interface FileGroup {
  folder: string;
  kind: string;
  own_publish: Publish | null;
  count: number;
  size: number;
  completeness: number;
  inferred: number;
}

type FileRow = Omit<CachedFile, 'document'> & { json: string | null };

const CANDIDATES = { publish: "own_publish IS NOT 'false'", stale: 'has_cadence', gaps: 'is_gap' };

/** The index in state/cache.db. All of it can be made again from the files. */
export class IndexCache {
  /** Grows with every change, so that what is derived from the cache can be kept until the next. */
  revision = 0;
  private readonly db: Store;
  private knownGroups: Map<string, FileGroup[] | undefined> | undefined;
  private readonly read: (path: string) => UserFile | undefined;

  /**
   * `read` gets a file that is asked for before it is complete. A cache that turns out to be damaged is deleted,
   * and `onDamage` must then see that a new one is opened.
   */
  constructor(path: string, read: IndexCache['read'], onDamage?: (error: unknown) => void) {
    this.read = read;
    this.db = openCacheFile(path);
    let isRemoved = false;
    this.db.onError = (error) => {
      if (!isCorruption(error)) return;
      if (!isRemoved) {
        isRemoved = true;
        removeCacheFile(path);
        onDamage?.(error);
      }
      // SQLite's own error would be taken for damage to pulse.db.
      throw new PulseError(
        'module_unavailable',
        'The index in state/cache.db was damaged, and is being built again from your files. Nothing is lost. Try again shortly.',
      );
    };
  }

  transaction<Result>(work: () => Result): Result {
    try {
      return this.db.transaction(work);
    } catch (error) {
      this.knownGroups = undefined;
      this.revision++;
      throw error;
    }
  }

  close(): void {
    this.db.close();
  }

  /** As one JSON text, which is quicker to get than a row for each file. */
  versionsIn(folder: string): Map<string, Version> {
    const row = this.db.get<{ pairs: string }>(
      'SELECT json_group_array(json_array(path, coalesce(signature, read_at))) AS pairs FROM files WHERE folder = ?',
      folder,
    );
    return new Map(JSON.parse(row?.pairs ?? '[]'));
  }

  folders(): string[] {
    return [...this.groupsByFolder.keys()];
  }

  categories(): string[] {
    return this.db
      .all<{ category: string }>('SELECT DISTINCT category FROM files ORDER BY 1')
      .map(({ category }) => category);
  }

  isCurrent({ path, signature, etag }: UserFile): boolean {
    const sql =
      'SELECT 1 FROM files JOIN documents USING (id) WHERE path = ? AND signature = ? AND etag IS ?';
    return this.db.get(sql, path, signature, etag) !== undefined;
  }

  /** Stores a file whole, in place of any earlier version. */
  put(file: UserFile): void {
    this.list([toListing(file.path, file.size, file.document)], Date.now());
    this.complete(this.lastId(), file);
  }

  /** Lists files, in place of any earlier versions. They are not yet complete. */
  list(listings: Listing[], readAtMs: number): void {
    if (listings.length === 0) return;

    const sql = INSERT_LISTINGS + Array(listings.length).fill(`(?, ${LISTING_VALUES})`);
    const values: SqlValue[] = [];
    for (const listing of listings) values.push(readAtMs, ...listing);
    const insert = (): number => this.db.run(sql, ...values).changes;
    if (insert() < listings.length) {
      for (const [path] of listings) this.remove(path);
      insert();
    }
    this.revision++;
    for (const [path] of listings) this.groupsByFolder.set(folderOf(path), undefined);
  }

  /** False, with nothing stored, when the file no longer agrees with its listing. */
  complete(id: number, { path, signature, size, body, document, etag, modifiedAtMs }: UserFile): boolean {
    if (this.db.run(CONFIRM_LISTING, signature, id, ...toListing(path, size, document)).changes === 0)
      return false;

    const { title: ownTitle, tags } = document.frontmatter_raw;
    const title = `${document.title}\n${baseName(path).replace(/([a-z])([A-Z])/g, '$1 $2')}`;
    const text = [body, folderOf(path), baseName(path), ownTitle, tags].join('\n');

    this.db.run(
      'INSERT INTO documents VALUES (?, ?, ?, ?)',
      id,
      etag,
      modifiedAtMs,
      JSON.stringify(document),
    );
    this.db.run(
      'INSERT INTO search (rowid, title, body) VALUES (?, ?, ?)',
      id,
      searchableText(title),
      searchableText(text),
    );
    return true;
  }

  lastId(): number {
    return this.db.get<{ id: number | null }>('SELECT max(id) AS id FROM files')?.id ?? 0;
  }

  nextIncomplete(
    afterId: number,
    throughId: number,
  ): { id: number; path: string; readAtMs: number } | undefined {
    return this.db.get(
      `SELECT id, path, read_at AS readAtMs FROM files
       WHERE id > ? AND id <= ? AND signature IS NULL ORDER BY id LIMIT 1`,
      afterId,
      throughId,
    );
  }

  /** Whether it was there. */
  remove(path: string): boolean {
    const id = this.db.get<{ id: number }>('SELECT id FROM files WHERE path = ?', path)?.id;
    if (id === undefined) return false;

    this.db.run('DELETE FROM files WHERE id = ?', id);
    const wasComplete = this.db.run('DELETE FROM documents WHERE id = ?', id).changes > 0;
    if (wasComplete) this.db.run('DELETE FROM search WHERE rowid = ?', id);
    this.revision++;

    const folder = folderOf(path);
    if (this.db.get('SELECT 1 FROM files WHERE folder = ?', folder))
      this.groupsByFolder.set(folder, undefined);
    else this.groupsByFolder.delete(folder);
    return true;
  }

  has(path: string): boolean {
    return this.db.get('SELECT 1 FROM files WHERE path = ?', path) !== undefined;
  }

  get(path: string): CachedFile | undefined {
    const row = this.db.get<FileRow>(`${SELECT_FILES} WHERE path = ?`, path);
    return row && this.toCachedFile(row);
  }

  /** In order of path, from after `cursor`. */
  page({ category, kind, folder, candidates }: FileFilter, cursor: string, limit: number): CachedFile[] {
    const conditions = [
      'path > @after',
      ...(category ? ['category = @category'] : []),
      ...(kind ? ['kind = @kind'] : []),
      // "0" is the character after "/".
      ...(folder ? ["path < @folder || '0'"] : []),
      ...(candidates ? [CANDIDATES[candidates]] : []),
    ];
    const after = folder && !cursor.startsWith(`${folder}/`) && cursor < `${folder}/` ? `${folder}/` : cursor;
    return this.db
      .all<FileRow>(`${SELECT_FILES} WHERE ${conditions.join(' AND ')} ORDER BY path LIMIT @limit`, {
        after,
        category,
        kind,
        folder,
        limit,
      })
      .map((row) => this.toCachedFile(row));
  }

  /** One with an unfinished merge keeps its folder private. */
  readmes(): { path: string; folder: string; own_publish: Publish | null }[] {
    return this.db.all(
      "SELECT path, folder, iif(is_unmerged, 'false', own_publish) AS own_publish FROM files WHERE is_readme",
    );
  }

  foldersWithPrivateReadmeCopy(): string[] {
    return this.db
      .all<{ folder: string }>(
        "SELECT folder FROM files WHERE is_readme_copy AND own_publish IN ('false', 'daemon-summary')",
      )
      .map(({ folder }) => folder);
  }

  flagsIn(folder: string): { path: string; own_publish: Publish | null; is_unmerged: number }[] {
    return this.db.all('SELECT path, own_publish, is_unmerged FROM files WHERE folder = ?', folder);
  }

  groups(): FileGroup[] {
    return this.folders().flatMap((folder) => this.groupsIn(folder));
  }

  groupsIn(folder: string): FileGroup[] {
    if (!this.groupsByFolder.has(folder)) return [];

    const groups =
      this.groupsByFolder.get(folder) ??
      this.db.all<FileGroup>(
        `SELECT folder, kind, own_publish, count(*) AS count, sum(size) AS size, sum(completeness) AS completeness,
           sum(inferred) AS inferred
         FROM files WHERE folder = ? GROUP BY kind, own_publish`,
        folder,
      );
    this.groupsByFolder.set(folder, groups);
    return groups;
  }

  /** Best first. A word in the title counts for more than one in the text. */
  matches(expression: string, limit: number): { path: string; title: string; score: number }[] {
    return this.db.all(
      `SELECT path, json ->> 'title' AS title, score FROM (
         SELECT rowid AS id, -bm25(search, 8, 1) AS score FROM search WHERE search MATCH ? ORDER BY score DESC LIMIT ?
       ) JOIN files USING (id) JOIN documents USING (id) ORDER BY score DESC, path`,
      expression,
      limit,
    );
  }

  /** Each folder that holds files, with its totals once they have been worked out. */
  private get groupsByFolder(): Map<string, FileGroup[] | undefined> {
    const sql = 'SELECT DISTINCT folder FROM files';
    this.knownGroups ??= new Map(
      this.db.all<{ folder: string }>(sql).map(({ folder }) => [folder, undefined]),
    );
    return this.knownGroups;
  }

  private toCachedFile({ json, path, size, modifiedAtMs }: FileRow): CachedFile {
    if (json !== null) return { path, size, modifiedAtMs, document: JSON.parse(json) };

    const gone = (): Document => parseDocument(path, '', 'The file has just been removed.').document;
    return this.read(path) ?? { path, size, modifiedAtMs: 0, document: gone() };
  }
}
