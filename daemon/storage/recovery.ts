import { createReadStream, existsSync, mkdirSync, mkdtempSync, renameSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileStamp, isoTime } from '../clock.ts';
import type { HomePaths } from '../home.ts';
import { writeFileAtomically } from '../write-file.ts';
import { NOTICE_FILE } from './notices.ts';
import { findDamage, listSnapshots } from './snapshots.ts';

/**
 * If the database is damaged, sets it aside and puts the newest sound snapshot in its place. Returns what
 * to tell the user, which is also stored beside the damaged file. The caller holds the home's lock.
 */
export async function recoverDatabase(paths: HomePaths, nowMs: number): Promise<string | undefined> {
  const damage = databaseDamage(paths);
  if (!damage) return undefined;

  const snapshot = listSnapshots(paths, nowMs).find(
    ({ path }) => statSync(path).size > 0 && !findDamage(path),
  );
  const folder = keepingFolder(paths.damaged, nowMs);
  const outcome = snapshot
    ? `Pulse went on from the snapshot of ${isoTime(snapshot.atMs)}. Runs, messages, conversations and spend ` +
      'recorded since then are missing, and tokens revoked since then work again: see `pulse token list`.'
    : 'There was no sound snapshot, so Pulse began a new one. `pulse restore` can bring back a backup.';
  const notice = `The database was damaged (${damage}), and is kept in ${folder}. ${outcome}`;

  await replaceDatabase(paths, snapshot?.path, folder);
  await writeFileAtomically(join(folder, NOTICE_FILE), `${notice}\n`);
  return notice;
}

export function databaseDamage(paths: HomePaths): string | undefined {
  const size = statSync(paths.database, { throwIfNoEntry: false })?.size;
  if (size) return findDamage(paths.database);
  // To SQLite an empty file is a new database, which it cannot be if snapshots were taken of it.
  return size === 0 && listSnapshots(paths).length > 0 ? 'the file is empty' : undefined;
}

/** A new folder, named for the time, for files that are set aside. */
export function keepingFolder(parent: string, nowMs: number): string {
  mkdirSync(parent, { recursive: true, mode: 0o700 });
  return mkdtempSync(join(parent, `${fileStamp(nowMs)}-`));
}

/** The old files move only once the copy is on disk. Its journal goes with it, or it would spoil the new one. */
export async function replaceDatabase(
  paths: HomePaths,
  source: string | undefined,
  keepIn: string,
): Promise<void> {
  await writeFileAtomically(paths.database, source ? createReadStream(source) : '', {
    mode: 0o600,
    beforeReplace() {
      for (const path of ['-shm', '-wal', ''].map((suffix) => paths.database + suffix).filter(existsSync)) {
        renameSync(path, join(keepIn, basename(path)));
      }
    },
  });
}
