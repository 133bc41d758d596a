import {
  createReadStream,
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  statSync,
  utimesSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { loadConfig } from '../../daemon/config/load.ts';
import { messageOf } from '../../daemon/errors.ts';
import type { Paths } from '../../daemon/home.ts';
import { CommandError } from '../../daemon/lib/command/client.ts';
import { explainRefusedWrite } from '../../daemon/storage/faults.ts';
import { keepingFolder, replaceDatabase } from '../../daemon/storage/recovery.ts';
import { writeFileAtomically } from '../../daemon/write-file.ts';
import { type ArchivedFile, DATABASE, hashFile, type Manifest } from './manifest.ts';
import { withoutSecrets } from './redact.ts';

export interface Restored {
  written: string[];
  /** Holds the earlier version of each file that was replaced. */
  kept_in: string | null;
  /** Restored with a mark where each secret was. */
  redacted: string[];
}

type Change = ArchivedFile & { target: string };

/** Puts a verified archive in place. A file that it does not hold is left alone. The caller holds the home's lock. */
export async function applyBackup(paths: Paths, staging: string, { files }: Manifest): Promise<Restored> {
  const changes: Change[] = [];
  for (const file of files.filter(({ path }) => path !== DATABASE)) {
    const change = { ...file, target: targetOf(file.path, paths) };
    if (await differs(change, paths.home, staging)) changes.push(change);
  }

  const hasDatabase = files.some(({ path }) => path === DATABASE);
  const replaced = changes.filter(({ target }) => existsSync(target));
  const isReplacing = replaced.length > 0 || (hasDatabase && existsSync(paths.database));
  const kept = isReplacing ? keepingFolder(join(paths.state, 'replaced'), Date.now()) : null;
  for (const { target, path } of replaced)
    await copy(target, join(kept ?? staging, path), statSync(target).mode);

  try {
    for (const { path, target, mode } of changes) {
      await copy(join(staging, path), existsSync(target) ? realpathSync(target) : target, mode);
    }
    if (hasDatabase) await replaceDatabase(paths, join(staging, DATABASE), kept ?? staging);
  } catch (error) {
    const earlier = kept ? ` What it replaced is in ${kept}.` : '';
    throw new CommandError(
      'restore_failed',
      `The restore stopped part of the way: ${messageOf(explainRefusedWrite(error))}\nRemove that cause and run it again.${earlier}`,
    );
  }

  return {
    written: [...changes.map(({ target }) => target), ...(hasDatabase ? [paths.database] : [])],
    kept_in: kept,
    redacted: changes.filter(({ redacted }) => redacted).map(({ target }) => target),
  };
}

function targetOf(path: string, { home, user }: Paths): string {
  const [top, ...names] = path.split('/');
  return join(top === 'USER' ? user : home, ...names);
}

async function differs(
  { target, path, sha256, redacted }: Change,
  home: string,
  staging: string,
): Promise<boolean> {
  const stats = statSync(target, { throwIfNoEntry: false });
  if (!stats) return true;
  if (!stats.isFile()) {
    throw new CommandError(
      'invalid_path',
      `${target} is in the way of a file in the backup. Move it. Nothing was changed.`,
    );
  }
  if (!redacted) return (await hashFile(target)) !== sha256;

  // A config that differs only by having its secrets is the better of the two.
  try {
    return (
      withoutSecrets(target, loadConfig(home, process.env)) !== readFileSync(join(staging, path), 'utf8')
    );
  } catch {
    return true;
  }
}

/** It keeps the time of the last change, by which a USER file with no date of its own grows stale. */
async function copy(from: string, to: string, mode: number): Promise<void> {
  mkdirSync(dirname(to), { recursive: true, mode: 0o700 });
  await writeFileAtomically(to, createReadStream(from), { mode });
  const { atime, mtime } = statSync(from);
  utimesSync(to, atime, mtime);
}
