import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { PACKAGE_ROOT } from '../../daemon/home.ts';
import { VERSION } from '../../daemon/version.ts';
import { pulse as command } from '../support/command.ts';
import { startEveryModule } from '../support/every-module.ts';
import { operationsOf } from '../support/openapi.ts';
import { fieldsOf } from './answers.ts';
import { openHome } from './open-home.ts';
import { describeInterface, describeMigrations } from './public-interface.ts';
import { filesIn, RECORDED_ROOT, RELEASES_FOLDER, unpackHome } from './release.ts';
import { dumpDatabase } from './sql-dump.ts';
import {
  leaveWorkUnfinished,
  MORE_CONFIG,
  MORE_FILES,
  storedPaths,
  useEverything,
} from './use-everything.ts';

/** A row is in it only for the moment of a test write. */
const ALWAYS_EMPTY = ['room_probe'];

/** Made afresh by each start, or never read back. */
const NOT_KEPT = /^(logs\/|\.env$|state\/(bin\/|address\.json|pulse\.(pid|lock)|.*-(wal|shm)$))|\.tmp$/;

/** Fields of an answer that are worked out at the moment. */
const NOT_STORED = ['score', 'uptime_ms', 'absolute_path'];

/** These are streams, or are described by the snapshot of the interface. */
const NOT_ANSWERS = ['/api/events', '/openapi.json'];

// So that nothing that looks like a real token is committed.
vi.mock('../../daemon/process/first-start.ts', async (original) => {
  let count = 0;
  return { ...(await original()), newToken: () => `only-for-tests-${++count}` };
});

/** One line for each entry, so that a change shows in a diff as that entry. */
function toLines(value, depth = 1) {
  if (depth === 0 || typeof value !== 'object' || Array.isArray(value)) return JSON.stringify(value);
  const lines = Object.entries(value).map(
    ([key, item]) => `${JSON.stringify(key)}: ${toLines(item, depth - 1)}`,
  );
  return `{\n${lines.join(',\n')}\n}`;
}

it.runIf(process.env.VITEST_RECORD)(`records what ${VERSION} stores and offers`, async () => {
  const world = await startEveryModule({ config: MORE_CONFIG, files: MORE_FILES });
  const { pulse, home } = world;
  const known = await useEverything(world);
  const answers = {};
  for (const path of await storedPaths(world))
    answers[path] = JSON.parse(JSON.stringify(await pulse.read(path)), (key, value) =>
      NOT_STORED.includes(key) ? undefined : value,
    );
  const config = await leaveWorkUnfinished(world);

  const files = {
    'known.json': toLines(known),
    'answers.json': toLines(answers),
    'migrations.json': toLines(describeMigrations()),
  };
  for (const path of filesIn(home.dir).filter((path) => !NOT_KEPT.test(path))) {
    if (!path.endsWith('.db')) {
      files[`home/${path}`] = path === 'PULSE.toml' ? config : home.read(path);
      continue;
    }

    const { sql, emptyTables } = dumpDatabase(home.path(path));
    const unused = path.includes('snapshots/')
      ? []
      : emptyTables.filter((name) => !ALWAYS_EMPTY.includes(name));
    expect(unused, 'Have use-everything.ts put a row in each table').toEqual([]);
    // The daemon that opens this would look for that process, on another machine.
    files[`home/${path}.sql`] = sql.replace(
      /^(INSERT INTO children VALUES \('[^']*'), .*/gm,
      '$1, NULL, NULL);',
    );
  }
  await pulse.stop();
  for (const [name, value] of Object.entries(await describeInterface()))
    files[name] = toLines(value, name === 'openapi.json' ? 2 : 1);

  const folder = join(RELEASES_FOLDER, VERSION);
  const write = (name, content) => {
    const text = content.replaceAll(home.root, RECORDED_ROOT);
    for (const trace of [`${tmpdir()}/`, PACKAGE_ROOT, process.execPath, `"${hostname()}"`])
      expect(text, name).not.toContain(trace);
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), name.startsWith('home/') ? text : `${text}\n`);
  };
  rmSync(folder, { recursive: true, force: true });
  for (const [name, content] of Object.entries(files)) write(name, content);

  const backup = await command(
    unpackHome(VERSION, { keepsPaths: true }),
    'backup',
    join(folder, 'backup.tar.gz'),
    '--secrets',
  );
  expect(backup.code, backup.stderr).toBe(0);

  const reopened = await openHome(VERSION);
  const fields = {};
  for (const { method, path, parameters } of operationsOf(await reopened.pulse.read('/openapi.json'))) {
    if (method !== 'GET' || parameters.some(({ required }) => required) || NOT_ANSWERS.includes(path))
      continue;
    const { status, body } = await reopened.pulse.get(path);
    const all = fieldsOf(body ?? null);
    // A field's bare name is enough to record only where its type is not known.
    if (status === 200)
      fields[path] = all.filter((field) => !all.some((other) => other.startsWith(`${field} `)));
  }
  write('fields.json', toLines(fields));
});
