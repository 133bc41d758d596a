import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { codeOf, PulseError } from '../errors.ts';
import type { HomePaths } from '../home.ts';
import { whyUnwritable } from '../storage/faults.ts';
import { shellQuote } from '../text.ts';
import { readTextFile } from '../text-file.ts';
import { TRANSIENT_EXIT_CODE } from '../transient.ts';
import { isAbandonedWrite, removeAbandonedWrites, writeFileAtomically } from '../write-file.ts';
import { type DaemonAddress, readAddress } from './address.ts';
import { lastingNodePath } from './installation.ts';
import { birthOf } from './processes.ts';

/** Outlasts the moment for which `isHomeLocked` holds the file. */
const LOCK_WAIT_MS = 200;

/**
 * Makes this the only daemon of a home, until the returned function is called. The lock is SQLite's
 * file lock, which the system drops when the process dies, so it can never be stale.
 */
export function lockHome(paths: HomePaths): () => void {
  requireWritable(paths);
  mkdirSync(paths.state, { recursive: true, mode: 0o700 });
  const lock = new Database(paths.lock, { timeout: LOCK_WAIT_MS });
  try {
    lock.pragma('journal_mode = MEMORY');
    lock.exec('BEGIN EXCLUSIVE');
  } catch (error) {
    lock.close();
    if (codeOf(error) !== 'SQLITE_BUSY') throw error;

    const other = readAddress(paths);
    const where = other ? ` (pid ${other.pid}, port ${other.port})` : '';
    throw new PulseError(
      'cannot_start',
      `Pulse is already running on ${paths.home}${where}. Stop it first, or choose another --home.`,
    );
  }

  // While the lock is held, an address must be the holder's.
  rmSync(paths.address, { force: true });
  for (const name of readdirSync(paths.state).filter(isAbandonedWrite)) rmSync(join(paths.state, name));
  return () => lock.close();
}

/** SQLite would open a file that it may not write to all the same, and fail only later. */
function requireWritable({ home, state, lock, database }: HomePaths): void {
  for (const path of existsSync(state) ? [state, lock, database] : [home]) {
    const refusal = whyUnwritable(path);
    if (!refusal) continue;
    throw new PulseError(
      'cannot_start',
      `${path} is read-only (${refusal}), and Pulse does nothing that it cannot record. Make it writable, or choose another --home.`,
    );
  }
}

/** Whether a daemon, or a restore, holds the home. Unlike a pid file, this cannot be out of date. */
export function isHomeLocked(paths: HomePaths): boolean {
  if (!existsSync(paths.lock)) return false;

  const lock = new Database(paths.lock, { timeout: 0, readonly: true });
  try {
    lock.pragma('user_version');
    return false;
  } catch (error) {
    if (codeOf(error) === 'SQLITE_BUSY') return true;
    throw error;
  } finally {
    lock.close();
  }
}

/** Writes the files by which the command, the menu bar and jobs find this daemon. */
export async function announce(paths: HomePaths, address: DaemonAddress, entryPoint: string): Promise<void> {
  const launcherPath = join(paths.bin, 'pulse');
  const launcher = [
    '#!/bin/sh',
    `[ -n "$PULSE_HOME" ] || export PULSE_HOME=${shellQuote(paths.home)}`,
    `node=${shellQuote(lastingNodePath())} entry=${shellQuote(entryPoint)}`,
    '[ -x "$node" ] || node=$(command -v node)',
    `[ -n "$node" ] && [ -f "$entry" ] || { echo 'pulse: Pulse or Node is being replaced, or was removed.' >&2; exit ${TRANSIENT_EXIT_CODE}; }`,
    'exec "$node" "$entry" "$@"\n',
  ].join('\n');

  const fleeting = { isFleeting: true, mode: 0o600 };
  mkdirSync(paths.bin, { recursive: true });
  const hasLauncher = readTextFile(launcherPath) === launcher;
  if (!hasLauncher) removeAbandonedWrites(paths.bin);
  await Promise.all([
    writeFileAtomically(paths.address, JSON.stringify({ ...address, birth: birthOf(address.pid) }), fleeting),
    writeFileAtomically(paths.pid, String(address.pid), fleeting),
    hasLauncher || writeFileAtomically(launcherPath, launcher, { mode: 0o700 }),
  ]);
}

export function withdraw(paths: HomePaths): void {
  // Files that cannot be removed are as harmless as those that a crash leaves.
  if (whyUnwritable(paths.state)) return;
  rmSync(paths.address, { force: true });
  rmSync(paths.pid, { force: true });
}
