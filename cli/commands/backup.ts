import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileStamp } from '../../daemon/clock.ts';
import { loadConfig } from '../../daemon/config/load.ts';
import { type HomePaths, homePaths } from '../../daemon/home.ts';
import { CommandError } from '../../daemon/lib/command/client.ts';
import type { Invocation } from '../../daemon/lib/command/invocation.ts';
import { cell, formatTime, paint, report } from '../../daemon/lib/command/terminal.ts';
import { formatBytes } from '../../daemon/limits.ts';
import { isHomeLocked, lockHome } from '../../daemon/process/instance.ts';
import { recoverDatabase } from '../../daemon/storage/recovery.ts';
import { plural } from '../../daemon/text.ts';
import { applyBackup } from '../backup/apply.ts';
import { backupFolder } from '../backup/contents.ts';
import { createBackup } from '../backup/create.ts';
import { destinationOf, isForeignUserFolder } from '../backup/destination.ts';
import { withStagingFolder } from '../backup/staging.ts';
import { unpackAndVerify } from '../backup/verify.ts';

export async function backup({
  home,
  json,
  args: [given],
  options,
}: Invocation<{ secrets?: boolean }>): Promise<void> {
  const config = loadConfig(home, process.env);
  if (!existsSync(config.paths.config)) {
    throw new CommandError(
      'not_found',
      `There is no ${config.paths.config}, so nothing to back up. Give the right --home.`,
    );
  }

  const place = resolve(given ?? backupFolder(config.paths));
  const isFolder =
    given === undefined || given.endsWith('/') || statSync(place, { throwIfNoEntry: false })?.isDirectory();
  const file = isFolder ? join(place, `pulse-${fileStamp(Date.now())}.tar.gz`) : place;
  if (existsSync(file)) throw new CommandError('already_exists', `${file} exists. Give another name.`);

  const secrets = options.secrets === true;
  const { manifest, leftOut } = await createBackup(config, file, secrets);
  const redacted = manifest.files.filter((entry) => entry.redacted).map(({ path }) => path);
  const made = {
    file,
    bytes: statSync(file).size,
    files: manifest.files.length,
    secrets,
    left_out: leftOut,
    redacted,
  };

  report(json, made, () => {
    console.log(`Wrote ${file} (${plural(made.files, 'file')}, ${formatBytes(made.bytes)}).`);
    for (const { path, reason } of leftOut)
      console.log(paint('dim', `Left out: ${cell(path, 400)} (${reason})`));
    for (const path of redacted) console.log(paint('dim', `Secrets marked out in: ${path}`));
    console.log(
      secrets ? 'It holds your secrets, and is not encrypted.' : 'Add --secrets to include secrets.',
    );
  });
}

export async function restore({
  home,
  json,
  args: [given = ''],
  options,
}: Invocation<{ check?: boolean; overwriteUser?: boolean }>): Promise<void> {
  const paths = homePaths(home);
  const work = (): Promise<void> =>
    withStagingFolder(paths, async (staging) => {
      const manifest = await unpackAndVerify(resolve(given), staging);
      const { created_at, secrets, files } = manifest;
      const destination = destinationOf(home, staging);
      const user_dir = destination.user;
      const refusal =
        !options.overwriteUser && isForeignUserFolder(destination, manifest)
          ? `The backup puts USER in ${cell(user_dir, 400)}, which holds files and is not the USER folder of ${home}. Move that folder aside, or add --overwrite-user to restore into it.`
          : null;
      if (refusal && !options.check)
        throw new CommandError('already_exists', `${refusal} Nothing was changed.`);
      const restored = options.check ? undefined : await applyBackup(destination, staging, manifest);

      report(json, { created_at, secrets, files: files.length, user_dir, refusal, ...restored }, () => {
        console.log(
          `The backup of ${formatTime(created_at)} is sound: ${plural(files.length, 'file')}, ${secrets ? 'with' : 'without'} secrets.`,
        );
        console.log(`USER ${restored ? 'is in' : 'would go to'} ${cell(user_dir, 400)}`);
        if (refusal) console.log(`${paint('yellow', 'Note:')} ${refusal}`);
        if (!restored) return;

        console.log(`Restored ${plural(restored.written.length, 'file')}. The rest were already the same.`);
        if (restored.kept_in) console.log(`What they replaced is in ${restored.kept_in}`);
        for (const path of restored.redacted)
          console.log(`${paint('yellow', 'Note:')} put your secrets back where ${path} says [redacted].`);
        console.log('Start Pulse with `pulse start`.');
      });
    });
  await (options.check ? work() : whileStopped(paths, work));
}

export async function repair({ home, json }: Invocation): Promise<void> {
  const paths = homePaths(home);
  const notice = await whileStopped(paths, () => recoverDatabase(paths, Date.now()));
  report(json, { repaired: notice !== undefined, notice: notice ?? null }, () =>
    console.log(notice ?? 'The database is not damaged, and was left alone.'),
  );
}

/** Holds the home's lock, so that a service cannot start the daemon part of the way through. */
async function whileStopped<Result>(paths: HomePaths, work: () => Promise<Result>): Promise<Result> {
  if (isHomeLocked(paths)) {
    throw new CommandError(
      'still_running',
      `Pulse is running on ${paths.home}. Run \`pulse stop\` first. Nothing was changed.`,
    );
  }

  const unlock = lockHome(paths);
  try {
    return await work();
  } finally {
    unlock();
  }
}
