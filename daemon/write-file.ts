import { readdirSync, renameSync, rmSync } from 'node:fs';
import { open, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { isRunning } from './process/processes.ts';

export interface WriteOptions {
  /** Default: that of the file being replaced, else owner-only. */
  mode?: number;
  /** For a file that means nothing after a power cut, so that the disk need not be waited for. */
  isFleeting?: boolean;
  /** Runs in the same tick as the rename. If it throws, the old file stays. */
  beforeReplace?: () => void;
}

const TEMPORARY_NAME = /^\.pulse-(\d+)-\d+\.tmp$/;

let writeCount = 0;

/** Replaces a file so that a reader, or a crash, sees the old content or the new and never a part. */
export async function writeFileAtomically(
  path: string,
  content: string | Uint8Array | AsyncIterable<string | Uint8Array>,
  options: WriteOptions = {},
): Promise<void> {
  const temporary = temporaryPath(dirname(path));
  const mode = options.mode ?? (await stat(path).catch(() => undefined))?.mode ?? 0o600;

  try {
    const file = await open(temporary, 'w', 0o600);
    try {
      const isWhole = typeof content === 'string' || content instanceof Uint8Array;
      for await (const part of isWhole ? [content] : content) await file.appendFile(part);
      await file.chmod(mode);
      if (!options.isFleeting) await file.sync();
    } finally {
      await file.close();
    }
    options.beforeReplace?.();
    renameSync(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }

  if (options.isFleeting) return;

  const folder = await open(dirname(path), 'r');
  // Some file systems cannot sync a folder. The file is in place either way.
  await folder.sync().catch(() => {});
  await folder.close();
}

export function temporaryPath(folder: string): string {
  return join(folder, `.pulse-${process.pid}-${writeCount++}.tmp`);
}

/** Whether a name is that of a temporary file which another, crashed, process left behind. */
export function isAbandonedWrite(name: string): boolean {
  const pid = TEMPORARY_NAME.exec(name)?.[1];
  return pid !== undefined && Number(pid) !== process.pid;
}

/** For a folder in which other processes write too: what one that is still alive has begun is left to it. */
export function removeAbandonedWrites(folder: string, names = readdirSync(folder)): void {
  for (const name of names.filter(isAbandonedWrite)) {
    if (isRunning(Number(TEMPORARY_NAME.exec(name)?.[1]))) continue;
    try {
      rmSync(join(folder, name), { recursive: true });
    } catch {
      // It harms nothing where it is, and the folder may be read-only.
    }
  }
}
