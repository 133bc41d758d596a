import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect } from 'vitest';
import { eventually, isAcknowledged } from './evidence.ts';

const STARTER_FILES = join(import.meta.dirname, '../../../templates/USER');
const PATHS = ['Short.md', 'Long.md', 'Journal/Days.md'];

/** The long one takes several writes, so a kill can fall between two. */
const contentOf = (path, version) =>
  `# version${version}\n\n${`Line of draft ${version}.\n`.repeat(path === 'Long.md' ? 30_000 : 20)}`;

export function userWriteLoad(home) {
  /** What each file may hold: the last version that is known to be stored, and one that got no answer. */
  const allowed = new Map(PATHS.map((path) => [path, [undefined]]));
  let [made, acknowledged] = [0, 0];

  return {
    progress: () => acknowledged,
    burst: 6,

    async act(pulse) {
      const version = made++;
      const path = PATHS[version % PATHS.length];
      const [stored] = allowed.get(path);
      const headers = stored === undefined ? {} : { 'if-match': '*' };
      allowed.set(path, [stored, version]);

      const content = contentOf(path, version);
      const isTaken = isAcknowledged(
        await pulse.call('PUT', `/api/user/files/${path}`, { content }, { headers }),
      );
      allowed.set(path, [isTaken ? version : stored]);
      if (isTaken) acknowledged++;
    },

    afterKill() {
      for (const [path, versions] of allowed) {
        const text = home.has(`USER/${path}`) ? home.read(`USER/${path}`) : undefined;
        const found = versions.filter(
          (version) => text === (version === undefined ? undefined : contentOf(path, version)),
        );
        expect(found, `${path} is torn, or is none of the versions ${versions}`).toHaveLength(1);
        allowed.set(path, found);
      }
    },

    async verify(pulse) {
      expect(acknowledged).toBeGreaterThan(0);
      for (const [path, [version]] of allowed) {
        if (version === undefined) continue;
        await eventually(
          async () => (await pulse.read(`/api/user/search?q=version${version}`)).results,
        ).toEqual([expect.objectContaining({ path })]);
      }
      return { acknowledged };
    },
  };
}

export function isMakingUserFolder(home) {
  return readdirSync(home.dir, { withFileTypes: true }).some(
    (entry) => entry.isDirectory() && /^USER$|\.tmp$/.test(entry.name),
  );
}

export function expectOwnFilesWhole(home) {
  for (const path of ['state/state.json', 'state/user-index.json', 'state/address.json'])
    if (home.has(path)) expect(() => JSON.parse(home.read(path)), path).not.toThrow();
  if (home.has('state/token')) expect(home.read('state/token')).toMatch(/^pulse_[\w-]{43}$/);

  if (!home.has('USER')) return;
  const starters = readdirSync(STARTER_FILES, { recursive: true }).filter((name) => name.endsWith('.md'));
  for (const name of starters) {
    const written = home.read(`USER/${name}`).replace(/\d{4}-\d\d-\d\d/g, '{{today}}');
    const template = readFileSync(join(STARTER_FILES, name), 'utf8');
    expect(written, `The starter file ${name}`).toBe(template.replace(/\d{4}-\d\d-\d\d/g, '{{today}}'));
  }
}

/** For a daemon that has stopped. */
export function expectNoLeftovers(home) {
  expect(readdirSync(home.dir, { recursive: true }).filter((name) => name.endsWith('.tmp'))).toEqual([]);
  expect(home.has('state/damaged')).toBe(false);
  for (const path of ['state/pulse.db', 'state/cache.db']) {
    const db = new Database(home.path(path));
    expect([db.pragma('integrity_check', { simple: true }), db.pragma('foreign_key_check')]).toEqual([
      'ok',
      [],
    ]);
    db.close();
  }
}
