import { accessSync, constants, existsSync, statfsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import Database from 'better-sqlite3';
import { isoTime } from '../../daemon/clock.ts';
import type { Config } from '../../daemon/config/load.ts';
import { messageOf } from '../../daemon/errors.ts';
import { envFiles, type HomePaths } from '../../daemon/home.ts';
import { readDatabase } from '../../daemon/lib/command/read-database.ts';
import { formatBytes } from '../../daemon/limits.ts';
import type { Diagnosis } from '../../daemon/modules/contract.ts';
import { Secrets } from '../../daemon/secrets.ts';
import { listDamageNotices } from '../../daemon/storage/notices.ts';
import { allMigrations } from '../../daemon/storage/open.ts';
import { databaseDamage } from '../../daemon/storage/recovery.ts';
import { listSnapshots } from '../../daemon/storage/snapshots.ts';
import { formatOf, latestFormat } from '../../daemon/storage/store.ts';
import { shellQuote } from '../../daemon/text.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import { builtInModules } from '../../modules/index.ts';

const LITTLE_ROOM_BYTES = 200 * 1024 * 1024;

export function checkAddon(): Diagnosis {
  try {
    new Database(':memory:').close();
    return { level: 'ok', message: `The SQLite addon loads under Node ${process.version}.` };
  } catch (error) {
    const [message = '', fix = 'Install Pulse again.'] = messageOf(error).split(/ (?=Run `npm )/);
    return { level: 'error', message, fix };
  }
}

export function checkDatabase(paths: HomePaths): Diagnosis[] {
  const setAside = listDamageNotices(paths).map(
    ({ folder, text }): Diagnosis => ({
      level: 'warn',
      message: text,
      fix: `Delete ${folder} once you need nothing from it.`,
    }),
  );
  return [checkContents(paths), ...setAside];
}

function checkContents(paths: HomePaths): Diagnosis {
  const { database } = paths;
  if (!existsSync(database)) return { level: 'ok', message: 'There is none yet. The first start makes it.' };

  const [snapshot] = listSnapshots(paths);
  const newest = snapshot
    ? `The newest snapshot is of ${isoTime(snapshot.atMs)}.`
    : 'There is no snapshot yet.';
  const damage = databaseDamage(paths);
  if (damage) {
    const fix =
      'Run `pulse stop`, then `pulse repair`, which sets it aside and goes on from the newest sound snapshot.';
    return { level: 'error', message: `${database} is damaged: ${damage}. ${newest}`, fix };
  }
  if ((readDatabase(database, formatOf) ?? 0) > latestFormat(allMigrations(builtInModules))) {
    return { level: 'error', message: `${database} was written by a newer Pulse.`, fix: 'Upgrade Pulse.' };
  }
  return { level: 'ok', message: `It is sound. ${newest}` };
}

export function checkFileModes(paths: HomePaths, config: Config | undefined): Diagnosis[] {
  const findings: Diagnosis[] = [];
  const forbid = (path: string, bits: number, danger: string, change: string): void => {
    if (((statSync(path, { throwIfNoEntry: false })?.mode ?? 0) & bits) === 0) return;
    findings.push({
      level: 'warn',
      message: `Other users may ${danger} ${path}.`,
      fix: `chmod ${change} ${shellQuote(path)}`,
    });
  };

  for (const path of [...envFiles(paths.home), paths.token, paths.database, paths.logFile])
    forbid(path, 0o066, 'read or change', '600');
  forbid(paths.state, 0o077, 'look into', '700');
  if (config && holdsSecrets(config)) forbid(paths.config, 0o066, 'read the secrets in', '600');
  else forbid(paths.config, 0o002, 'add jobs to', 'o-w');

  for (const path of [paths.state, paths.database, dirname(paths.logFile)].filter(existsSync)) {
    try {
      accessSync(path, constants.R_OK | constants.W_OK);
    } catch {
      const fix = `sudo chown -R "$USER" ${shellQuote(path)} && chmod -R u+rw ${shellQuote(path)}`;
      findings.push({ level: 'error', message: `You cannot write to ${path}.`, fix });
    }
  }
  return findings.length > 0 ? findings : [{ level: 'ok', message: 'Secrets and state are yours alone.' }];
}

function holdsSecrets({ table, paths }: Config): boolean {
  const secrets = new Secrets();
  secrets.addNamed(table);
  const text = readTextFile(paths.config) ?? '';
  return secrets.redact(text) !== text;
}

export function checkRoom({ home }: HomePaths): Diagnosis[] {
  if (!existsSync(home)) return [];

  const { bavail, bsize } = statfsSync(home);
  if (bavail * bsize >= LITTLE_ROOM_BYTES) return [];
  return [
    {
      level: 'warn',
      message: `Only ${formatBytes(bavail * bsize)} are free on the disk of ${home}.`,
      fix: 'Free some space.',
    },
  ];
}
