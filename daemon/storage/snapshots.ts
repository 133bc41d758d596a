import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { DAY_MS, fileStamp, isRecent, parseFileStamp } from '../clock.ts';
import type { HomePaths } from '../home.ts';
import { isAbandonedWrite, temporaryPath } from '../write-file.ts';
import { isCorruption } from './faults.ts';
import { Store } from './store.ts';

export const DAILY = 'daily';
const KEPT_BEFORE_MIGRATIONS = 3;

export interface Snapshot {
  path: string;
  atMs: number;
  /** `daily`, or the migration that it came before. */
  label: string;
}

/** Newest first. Those dated more than a day after `nowMs` were taken before the clock was put back, and come last. */
export function listSnapshots({ snapshots }: HomePaths, nowMs = Infinity): Snapshot[] {
  const isAhead = ({ atMs }: Snapshot): number => Number(atMs > nowMs + DAY_MS);
  return (existsSync(snapshots) ? readdirSync(snapshots) : [])
    .flatMap((name) => {
      const [, stamp = '', label = ''] = /^(\w+)-(.+)\.db$/.exec(name) ?? [];
      const atMs = parseFileStamp(stamp);
      return Number.isNaN(atMs) ? [] : [{ path: join(snapshots, name), atMs, label }];
    })
    .sort((a, b) => isAhead(a) - isAhead(b) || b.atMs - a.atMs);
}

/** Older snapshots of the same kind go only once the new one is whole and checked. */
export function takeSnapshot(
  store: Store,
  paths: HomePaths,
  nowMs: number,
  label: string,
  keep: number,
): void {
  const { snapshots } = paths;
  mkdirSync(snapshots, { recursive: true, mode: 0o700 });
  for (const name of readdirSync(snapshots).filter(isAbandonedWrite)) rmSync(join(snapshots, name));

  const path = join(snapshots, `${fileStamp(nowMs)}-${label}.db`);
  copyDatabase(store, path);

  const isSameKind = (other: Snapshot): boolean => (other.label === DAILY) === (label === DAILY);
  const others = listSnapshots(paths, nowMs).filter((other) => isSameKind(other) && other.path !== path);
  for (const old of others.slice(keep - 1)) rmSync(old.path);
}

/** A migration that keeps failing is tried again and again, and must not push out the earlier snapshots. */
export function snapshotBeforeMigration(store: Store, paths: HomePaths, nowMs: number, name: string): void {
  const label = `before-${name.replace(/[^\w-]/g, '_').slice(0, 100)}`;
  if (listSnapshots(paths).some((other) => other.label === label && isRecent(other.atMs, nowMs, DAY_MS)))
    return;
  takeSnapshot(store, paths, nowMs, label, KEPT_BEFORE_MIGRATIONS);
}

/** Writes the database as it is at one instant, whoever else is writing to it, and checks the copy. */
export function copyDatabase(store: Store, path: string): void {
  const temporary = temporaryPath(dirname(path));
  const descriptor = openSync(temporary, 'w', 0o600);
  try {
    store.run('VACUUM INTO ?', temporary);
    const damage = findDamage(temporary);
    if (damage) store.fail(Object.assign(new Error(damage), { code: 'SQLITE_CORRUPT' }));

    fsyncSync(descriptor);
    renameSync(temporary, path);
  } finally {
    closeSync(descriptor);
    for (const suffix of ['', '-journal']) rmSync(temporary + suffix, { force: true });
  }
}

/** What is wrong with a database file, if anything is. It reads the whole file, and changes nothing. */
export function findDamage(path: string): string | undefined {
  const store = new Store(path, { readonly: true });
  try {
    const verdict = String(store.connection.pragma('integrity_check(1)', { simple: true }));
    return verdict === 'ok' ? undefined : verdict.split('\n').at(-1);
  } catch (error) {
    if (isCorruption(error) && error instanceof Error) return error.message;
    throw error;
  } finally {
    store.close();
  }
}
