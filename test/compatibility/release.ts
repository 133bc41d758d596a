import { readdirSync, readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { makeHome } from '../support/home.ts';
import { loadDatabase } from './sql-dump.ts';

/** One folder for each version of Pulse. One that was released is never changed. */
export const RELEASES_FOLDER = join(import.meta.dirname, 'releases');

/** Stands for the user's HOME in what is recorded. */
export const RECORDED_ROOT = '/recorded';

export const releases = () => readdirSync(RELEASES_FOLDER).filter((name) => !name.startsWith('.'));

export function filesIn(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((path) => statSync(join(folder, path)).isFile())
    .sort();
}

export function readRecord(version, name, root = RECORDED_ROOT) {
  const text = readFileSync(join(RELEASES_FOLDER, version, name), 'utf8').replaceAll(RECORDED_ROOT, root);
  return name.endsWith('.json') && !name.startsWith('home/') ? JSON.parse(text) : text;
}

/** A scratch home as that version left it. Each `NAME.db.sql` becomes its database again. */
export function unpackHome(version, { env, keepsPaths = false } = {}) {
  const home = makeHome({ config: null, env });
  // Git keeps no times, and a USER file with no date of its own is dated by its last change.
  const changedAt = new Date(
    `${readRecord(version, 'answers.json')['/api/user/files/Books.md'].last_updated}T12:00Z`,
  );
  for (const path of filesIn(join(RELEASES_FOLDER, version, 'home'))) {
    const text = readRecord(version, `home/${path}`, keepsPaths ? RECORDED_ROOT : home.root);
    const target = path.replace(/\.db\.sql$/, '.db');
    home.write(target, target === path ? text : '');
    if (target !== path) loadDatabase(home.path(target), text);
    utimesSync(home.path(target), changedAt, changedAt);
  }
  return home;
}
