import { statSync } from 'node:fs';
import type { Clock } from '../clock.ts';
import type { HomePaths } from '../home.ts';
import type { Logger } from '../log.ts';
import type { ModuleList } from '../modules/contract.ts';
import { hostMigrations } from './migrations.ts';
import { snapshotBeforeMigration } from './snapshots.ts';
import { type Migrations, openStore, type Store } from './store.ts';

export function allMigrations({ entries }: ModuleList): Migrations {
  return {
    host: hostMigrations,
    ...Object.fromEntries(entries.map(({ name, migrations = [] }) => [name, migrations])),
  };
}

export interface DatabaseOptions {
  paths: HomePaths;
  modules: ModuleList;
  clock: Clock;
  log: Logger;
  /** Checking takes time in step with the file's size, so it is done only after SQLite has complained. */
  isSuspect: boolean;
}

export async function openDatabase({
  paths,
  modules,
  clock,
  log,
  isSuspect,
}: DatabaseOptions): Promise<Store> {
  if (isSuspect || statSync(paths.database, { throwIfNoEntry: false })?.size === 0) {
    const { recoverDatabase } = await import('./recovery.ts');
    const notice = await recoverDatabase(paths, clock.now());
    if (notice) log.error('%s', notice);
  }

  return openStore(paths.database, allMigrations(modules), (store, format) =>
    snapshotBeforeMigration(store, paths, clock.now(), `format-${format}`),
  );
}
