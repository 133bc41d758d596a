import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { HomePaths } from '../../daemon/home.ts';
import { isRunning } from '../../daemon/process/processes.ts';

/** Lends a private folder on the home's own disk, and clears away any that an interrupted command left. */
export async function withStagingFolder<Result>(
  { state }: HomePaths,
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  mkdirSync(state, { recursive: true, mode: 0o700 });
  for (const name of readdirSync(state)) {
    const pid = Number(/^staging-(\d+)$/.exec(name)?.[1]);
    if (pid === process.pid || (pid > 0 && !isRunning(pid)))
      rmSync(join(state, name), { recursive: true, force: true });
  }

  const folder = join(state, `staging-${process.pid}`);
  mkdirSync(folder, { mode: 0o700 });
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
