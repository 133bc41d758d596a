import { rmSync } from 'node:fs';
import { Store } from '../../daemon/storage/store.ts';

/** Raise it whenever the tables, or what parsing gives, change: the cache is then built again. */
const FORMAT = 4;

/** In place of a path: SQLite then keeps the cache in memory. */
export const IN_MEMORY = ':memory:';

// A file is listed first. Its signature, its document and its words for search follow, and make it complete.
// The search table keeps no copy of the text: excerpts come from the files themselves.
// A crisis merge is done all at once, for seconds in a large index, so the gradual kind must come well before it.
const TABLES = `
  CREATE TABLE files (
    id INTEGER PRIMARY KEY,
    path TEXT NOT NULL UNIQUE,
    folder TEXT NOT NULL,
    read_at INTEGER NOT NULL,
    signature TEXT,
    size INTEGER NOT NULL,
    category TEXT NOT NULL,
    kind TEXT NOT NULL,
    own_publish TEXT,
    completeness INTEGER NOT NULL,
    inferred INTEGER NOT NULL,
    is_readme INTEGER NOT NULL,
    is_readme_copy INTEGER NOT NULL,
    is_unmerged INTEGER NOT NULL,
    is_gap INTEGER NOT NULL,
    has_cadence INTEGER NOT NULL
  );
  CREATE INDEX files_by_folder ON files (folder);
  CREATE INDEX files_readmes ON files (folder) WHERE is_readme;
  CREATE INDEX files_readme_copies ON files (folder) WHERE is_readme_copy;
  CREATE TABLE documents (id INTEGER PRIMARY KEY, etag TEXT, modified_at REAL NOT NULL, json TEXT NOT NULL);
  CREATE VIRTUAL TABLE search USING fts5(
    title, body, content = '', contentless_delete = 1, tokenize = 'porter unicode61 remove_diacritics 2'
  );
  INSERT INTO search (search, rank) VALUES ('automerge', 8), ('crisismerge', 64);`;

/** Opens state/cache.db, or makes it afresh when it is missing, damaged or in another format. */
export function openCacheFile(path: string): Store {
  let db: Store | undefined;
  try {
    db = configure(new Store(path));
    if (db.connection.pragma('user_version', { simple: true }) === FORMAT) return db;
  } catch {
    // Whatever is wrong with it, making it again is the cure.
  }
  db?.close();

  removeCacheFile(path);
  const fresh = configure(new Store(path));
  fresh.transaction(() => fresh.connection.exec(`${TABLES} PRAGMA user_version = ${FORMAT}`));
  return fresh;
}

export function removeCacheFile(path: string): void {
  if (path === IN_MEMORY) return;
  for (const suffix of ['', '-wal', '-shm']) rmSync(path + suffix, { force: true });
}

function configure(db: Store): Store {
  try {
    db.connection.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF; PRAGMA cache_size = -4000');
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}
