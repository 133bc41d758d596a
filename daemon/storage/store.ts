import { closeSync, existsSync, openSync } from 'node:fs';
import Database from 'better-sqlite3';
import { messageOf, PulseError } from '../errors.ts';
import { explainRefusedWrite } from './faults.ts';

export type SqlValue = string | number | bigint | Buffer | null;

/** Positional values, or one object for a statement with `@named` parameters. */
type Parameters = SqlValue[] | [object];

/** Each owner's SQL scripts, oldest first. A released script is never edited: append another. */
export type Migrations = Readonly<Record<string, readonly string[]>>;

/** One SQLite file. Statements are prepared once, on first use. */
export class Store {
  readonly connection: Database.Database;
  /** Hears of every statement that fails. */
  onError: ((error: unknown) => void) | undefined;
  private readonly statements = new Map<string, Database.Statement>();
  private transact: ((work: () => unknown) => unknown) | undefined;

  constructor(path: string, { readonly = false } = {}) {
    // SQLite gives its journal files the mode of the database. Closing a descriptor drops this
    // process's locks on the file, so an existing one is left alone.
    if (!readonly && path !== ':memory:' && !existsSync(path)) closeSync(openSync(path, 'a', 0o600));
    this.connection = new Database(path, { readonly });
    // On macOS a plain sync leaves the data in the drive's cache, which a power cut empties. Elsewhere these do nothing.
    if (!readonly) this.connection.exec('PRAGMA fullfsync = ON; PRAGMA checkpoint_fullfsync = ON');
  }

  get<Row>(sql: string, ...parameters: Parameters): Row | undefined {
    return this.watched(() => this.prepare(sql).get(...parameters)) as Row | undefined;
  }

  all<Row>(sql: string, ...parameters: Parameters): Row[] {
    return this.watched(() => this.prepare(sql).all(...parameters)) as Row[];
  }

  run(sql: string, ...parameters: Parameters): { changes: number; id: number } {
    const { changes, lastInsertRowid } = this.watched(() => this.prepare(sql).run(...parameters));
    return { changes, id: Number(lastInsertRowid) };
  }

  /** All of the work is stored, or none of it. Transactions nest, across modules too. */
  transaction<Result>(work: () => Result): Result {
    this.transact ??= this.connection.transaction((inner: () => unknown) => inner());
    const { transact } = this;
    return this.watched(() => transact(work) as Result);
  }

  /** A transaction that survives a crash of Pulse but not a power cut, and so never waits for the disk. */
  withoutSync<Result>(work: () => Result): Result {
    if (this.connection.inTransaction) return work();

    this.connection.exec('PRAGMA synchronous = NORMAL');
    try {
      return this.transaction(work);
    } finally {
      this.connection.exec('PRAGMA synchronous = FULL');
    }
  }

  close(): void {
    this.connection.close();
  }

  /** Ends an operation as a failed statement would. */
  fail(error: unknown): never {
    this.onError?.(error);
    throw explainRefusedWrite(error);
  }

  private watched<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      return this.fail(error);
    }
  }

  private prepare(sql: string): Database.Statement {
    const statement = this.statements.get(sql) ?? this.connection.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }
}

/** A database's format is the number of built-in migrations applied, which only grows from release to release. */
export function latestFormat(migrations: Migrations): number {
  return Object.values(migrations).reduce((sum, scripts) => sum + scripts.length, 0);
}

export function formatOf(store: Store): number {
  return Number(store.connection.pragma('user_version', { simple: true }));
}

/** Opens the main database and brings it up to date in one transaction. A new one needs no `beforeMigrating`. */
export function openStore(
  path: string,
  migrations: Migrations,
  beforeMigrating?: (store: Store, format: number) => void,
): Store {
  const latestVersion = latestFormat(migrations);
  const store = new Store(path);
  try {
    const version = formatOf(store);
    if (version > latestVersion) {
      throw new PulseError(
        'cannot_start',
        `${path} was written by a newer Pulse (format ${version}; this release reads up to ${latestVersion}). ` +
          'It was left untouched. Upgrade Pulse.',
      );
    }

    store.connection.exec(
      'PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA cache_size = -2000',
    );
    if (version < latestVersion) {
      if (version > 0) beforeMigrating?.(store, latestVersion);
      store.transaction(() => {
        for (const [owner, scripts] of Object.entries(migrations)) migrate(store, owner, scripts);
        store.connection.pragma(`user_version = ${latestVersion}`);
      });
    }
    return store;
  } catch (error) {
    store.close();
    const explained = explainRefusedWrite(error);
    if (explained instanceof PulseError) throw explained;

    const message = `${path} cannot be opened: ${messageOf(error)}. Restore it from a backup, or move it away to start afresh.`;
    throw Object.assign(new PulseError('cannot_start', message), { cause: error });
  }
}

export function appliedMigrations(store: Store, owner: string): number {
  return (
    store.get<{ applied: number }>('SELECT applied FROM migrations WHERE owner = ?', owner)?.applied ?? 0
  );
}

export function migrate(store: Store, owner: string, scripts: readonly string[]): void {
  store.transaction(() => {
    store.run('CREATE TABLE IF NOT EXISTS migrations (owner TEXT PRIMARY KEY, applied INTEGER NOT NULL)');
    const applied = appliedMigrations(store, owner);
    if (applied > scripts.length) {
      throw new Error(`the tables of "${owner}" were written by a newer version of it`);
    }
    if (applied === scripts.length) return;

    for (const script of scripts.slice(applied)) store.connection.exec(script);
    store.run('INSERT OR REPLACE INTO migrations VALUES (?, ?)', owner, scripts.length);
  });
}
