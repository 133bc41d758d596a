import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { extract } from 'tar';
import { messageOf } from '../../daemon/errors.ts';
import { CommandError } from '../../daemon/lib/command/client.ts';
import { readDatabase } from '../../daemon/lib/command/read-database.ts';
import { isOutOfRoom } from '../../daemon/storage/faults.ts';
import { allMigrations } from '../../daemon/storage/open.ts';
import { findDamage } from '../../daemon/storage/snapshots.ts';
import { formatOf, latestFormat } from '../../daemon/storage/store.ts';
import { parseRequest } from '../../daemon/validate.ts';
import { builtInModules } from '../../modules/index.ts';
import { DATABASE, hashFile, isArchivePath, MANIFEST, type Manifest, manifestSchema } from './manifest.ts';

/** Unpacks an archive into `staging`, and throws unless all of it is there and sound. */
export async function unpackAndVerify(file: string, staging: string): Promise<Manifest> {
  try {
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) throw new Error('There is no such file');
    unpack(file, staging);
    if (!existsSync(join(staging, MANIFEST))) throw new Error('It has no manifest');

    const manifest = parseRequest(manifestSchema, JSON.parse(readFileSync(join(staging, MANIFEST), 'utf8')));
    for (const { path, sha256 } of manifest.files) {
      const copy = join(staging, path);
      if (!existsSync(copy)) throw new Error(`${path} is missing from it`);
      if ((await hashFile(copy)) !== sha256) throw new Error(`${path} does not match its checksum`);
      if (path === DATABASE) verifyDatabase(copy);
    }
    return manifest;
  } catch (error) {
    if (isOutOfRoom(error)) throw error;
    throw new CommandError(
      'invalid_backup',
      `${file} cannot be restored. ${messageOf(error).replace(/\.$/, '')}. Nothing was changed. Give a whole archive that \`pulse backup\` made.`,
    );
  }
}

function unpack(file: string, staging: string): void {
  let stranger: string | undefined;
  // Unpacking in step lets a failure clear the folder with no write still under way.
  extract({
    file,
    cwd: staging,
    sync: true,
    strict: true,
    preserveOwner: false,
    // A file of zeros packs tighter than the default allows, and a backup must always restore.
    maxDecompressionRatio: Infinity,
    filter(path, entry) {
      const type = 'type' in entry ? entry.type : undefined;
      const isOurs = type === 'File' && (path === MANIFEST || isArchivePath(path));
      if (!isOurs && type !== 'Directory') stranger ??= path;
      return isOurs;
    },
  });
  if (stranger !== undefined) throw new Error(`It holds ${JSON.stringify(stranger)}, which no backup does`);
}

function verifyDatabase(path: string): void {
  const damage = findDamage(path);
  if (damage) throw new Error(`Its database is damaged: ${damage}`);
  if ((readDatabase(path, formatOf) ?? 0) > latestFormat(allMigrations(builtInModules))) {
    throw new Error('Its database was written by a newer Pulse. Upgrade Pulse');
  }
}
