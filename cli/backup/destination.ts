import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnvFile } from '../../daemon/config/env-file.ts';
import { loadConfig } from '../../daemon/config/load.ts';
import { allPaths, homePaths, type Paths } from '../../daemon/home.ts';
import { isInside, realPath } from '../../daemon/lib/files/real-path.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import type { Manifest } from './manifest.ts';

/** Where an unpacked archive goes. Its own config says where its USER folder belongs. */
export function destinationOf(home: string, staging: string): Paths {
  const { values } = parseEnvFile(readTextFile(homePaths(home).envFile) ?? '');
  const stagedHome = join(staging, 'home');
  const env = existsSync(homePaths(stagedHome).envFile) ? process.env : { ...values, ...process.env };
  return allPaths(home, loadConfig(stagedHome, env).host.user_dir, process.env);
}

/** Whether a restore would write among files that may be another home's. */
export function isForeignUserFolder({ home, user }: Paths, { files }: Manifest): boolean {
  const folder = realPath(user);
  return (
    files.some(({ path }) => path.startsWith('USER/')) &&
    !isInside(realPath(home), folder) &&
    statSync(folder, { throwIfNoEntry: false })?.isDirectory() === true &&
    readdirSync(folder).length > 0 &&
    folder !== currentUserFolder(home)
  );
}

function currentUserFolder(home: string): string | undefined {
  try {
    return realPath(loadConfig(home, process.env).paths.user);
  } catch {
    // A config that cannot be read names no folder.
    return undefined;
  }
}
