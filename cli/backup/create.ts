import { constants, copyFileSync, existsSync, mkdirSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { create } from 'tar';
import { isoTime } from '../../daemon/clock.ts';
import type { Config } from '../../daemon/config/load.ts';
import { CommandError } from '../../daemon/lib/command/client.ts';
import { readDatabase } from '../../daemon/lib/command/read-database.ts';
import { isCorruption } from '../../daemon/storage/faults.ts';
import { copyDatabase } from '../../daemon/storage/snapshots.ts';
import { VERSION } from '../../daemon/version.ts';
import { writeFileAtomically } from '../../daemon/write-file.ts';
import { type LeftOut, listContents, notFound, type Source } from './contents.ts';
import { type ArchivedFile, DATABASE, hashFile, MANIFEST, type Manifest } from './manifest.ts';
import { withoutSecrets } from './redact.ts';
import { isConfigName } from './secret-files.ts';
import { withStagingFolder } from './staging.ts';

/** Packs copies, so that the checksums are of the very bytes in the archive, whatever is edited meanwhile. */
export function createBackup(
  config: Config,
  file: string,
  secrets: boolean,
): Promise<{ manifest: Manifest; leftOut: LeftOut[] }> {
  const { paths } = config;
  const { sources, leftOut } = listContents(paths, secrets);

  return withStagingFolder(paths, async (staging) => {
    const files = await stageDatabase(paths.database, staging);
    for (const source of sources) {
      const redacted =
        !secrets && isConfigName(basename(source.path)) ? withoutSecrets(source.path, config) : undefined;
      try {
        files.push(await stageFile(source, staging, redacted));
      } catch (error) {
        leftOut.push(notFound(source.path, error));
      }
    }

    const manifest: Manifest = {
      format: 1,
      version: VERSION,
      created_at: isoTime(Date.now()),
      secrets,
      files,
    };
    writeFileSync(join(staging, MANIFEST), JSON.stringify(manifest, null, 2));

    const archive = create({ cwd: staging, gzip: true, portable: true, strict: true }, [
      MANIFEST,
      ...files.map(({ path }) => path),
    ]);
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    await writeFileAtomically(file, archive, { mode: 0o600 });
    return { manifest, leftOut };
  });
}

async function stageDatabase(database: string, staging: string): Promise<ArchivedFile[]> {
  if (!existsSync(database)) return [];

  const copy = join(staging, DATABASE);
  try {
    readDatabase(database, (db) => copyDatabase(db, copy));
  } catch (error) {
    if (!isCorruption(error)) throw error;
    throw new CommandError(
      'database_damaged',
      `${database} is damaged, so no backup was made. Run \`pulse stop\`, then \`pulse repair\`.`,
    );
  }
  return [{ path: DATABASE, sha256: await hashFile(copy), mode: 0o600 }];
}

async function stageFile(
  { path, name }: Source,
  staging: string,
  redacted: string | undefined,
): Promise<ArchivedFile> {
  const copy = join(staging, name);
  mkdirSync(dirname(copy), { recursive: true });
  const stats = statSync(path);
  const mode = stats.mode & 0o777;
  if (redacted === undefined) copyFileSync(path, copy, constants.COPYFILE_FICLONE);
  else writeFileSync(copy, redacted, { mode });
  utimesSync(copy, stats.atime, stats.mtime);
  return {
    path: name,
    sha256: await hashFile(copy),
    mode,
    ...(redacted !== undefined && { redacted: true }),
  };
}
