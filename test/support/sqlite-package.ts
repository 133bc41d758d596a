/** The version of better-sqlite3 that the built command uses under this Node. See scripts/sqlite.cjs. */
export const SQLITE_PACKAGE = process.version.startsWith('v20.') ? 'better-sqlite3' : 'better-sqlite3-13';
