import { readdirSync, readFileSync, statSync } from 'node:fs';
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
  for (const path of filesIn(join(RELEASES_FOLDER, version, 'home'))) {
    const text = readRecord(version, `home/${path}`, keepsPaths ? RECORDED_ROOT : home.root);
    const target = path.replace(/\.db\.sql$/, '.db');
    home.write(target, target === path ? text : '');
    if (target !== path) loadDatabase(home.path(target), text);
  }
  return home;
}

/** Where `now` fails to hold all that `then` held. It may hold more, in an object or in a list. */
export function missingFrom(now, then, where = '') {
  if (Array.isArray(then) && Array.isArray(now)) {
    const rest = [...now];
    return then.flatMap((item, index) => {
      // Each is looked for after the one before, so the order counts too.
      const found = rest.findIndex((candidate) => missingFrom(candidate, item).length === 0);
      if (found === -1) return missingFrom(rest[0], item, `${where}[${index}]`);
      rest.splice(0, found + 1);
      return [];
    });
  }
  if (isObject(then) && isObject(now))
    return Object.entries(then).flatMap(([key, value]) => missingFrom(now[key], value, `${where}.${key}`));
  return now === then ? [] : [`${where} was ${JSON.stringify(then)}, and is ${JSON.stringify(now)}`];
}

/** Each field of an answer with its type, such as `.jobs[].name string`. A null says only that the field is there. */
export function fieldsOf(value, where = '') {
  if (value === null) return [where];
  const type = Array.isArray(value) ? 'list' : typeof value;
  const inner = Object.entries(typeof value === 'object' ? value : {}).flatMap(([key, item]) =>
    fieldsOf(item, type === 'list' ? `${where}[]` : `${where}.${key}`),
  );
  return [...new Set([where, `${where} ${type}`, ...inner])];
}

function isObject(value) {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
