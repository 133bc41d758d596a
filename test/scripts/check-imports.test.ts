import { spawnSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { makeHome } from '../support/home.ts';

function check(files) {
  const { status, stdout } = spawnSync(
    process.execPath,
    ['scripts/check-imports.mjs', makeHome({ files }).dir],
    { encoding: 'utf8' },
  );
  return { status, stdout };
}

it("accepts types from another module's index", () => {
  expect(check({ 'modules/a/x.ts': "import type { B } from '../b/index.ts';" }).status).toBe(0);
});

it('accepts what a module offers offline, and its own tables', () => {
  const files = {
    'cli/x.ts': "import { count } from '../modules/a/offline.ts';",
    'modules/a/entry.ts': 'CREATE TABLE things (id)',
    'modules/a/offline.ts': 'SELECT count(*) FROM things',
  };
  expect(check(files).status).toBe(0);
});

it.each([
  [
    "the command importing a module's insides",
    { 'cli/x.ts': "import { b } from '../modules/b/store.ts';" },
    'only types',
  ],
  [
    "the dashboard importing a module's insides",
    { 'dashboard/x.tsx': "import type { B } from '../modules/b/store.ts';" },
    'only types',
  ],
  [
    'the host importing the library',
    { 'daemon/x.ts': "import { a } from './lib/a.ts';" },
    'the host does not need',
  ],
  ...['modules/b/x.ts', 'cli/x.ts', 'daemon/x.ts', 'daemon/lib/x.ts'].map((path) => [
    `a module's table in ${path}`,
    { 'modules/a/entry.ts': 'CREATE TABLE things (id)', [path]: 'SELECT * FROM other JOIN\n  things' },
    'uses the table things, which belongs to a',
  ]),
  [
    "the host's table in a module",
    { 'daemon/x.ts': 'CREATE TABLE IF NOT EXISTS events (id)', 'modules/a/x.ts': 'DELETE FROM events' },
    'belongs to the host',
  ],
  [
    "files that need each other's types",
    {
      'modules/a/x.ts': "import type { Y } from './y.ts';",
      'modules/a/y.ts': "import type { X } from './x.ts';",
    },
    'files form a cycle',
  ],
  [
    'the host importing a module',
    { 'daemon/x.ts': "import {\n  a,\n} from '../modules/a/index.ts';" },
    'daemon may import only',
  ],
  [
    'a lazy import of the command',
    { 'modules/a/x.ts': "await import('../../cli/main.ts');" },
    'modules may import only',
  ],
  ["another module's insides", { 'modules/a/x.ts': "import type { B } from '../b/store.ts';" }, 'only types'],
  ["another module's code", { 'modules/a/x.ts': "import b from '../b/index.ts';" }, 'only types'],
  [
    'a cycle',
    { 'modules/a/index.ts': "needs: ['b']", 'modules/b/x.ts': "import type { A } from '../a/index.ts';" },
    'cycle',
  ],
])('refuses %s', (_, files, message) => {
  expect(check(files)).toEqual({ status: 1, stdout: expect.stringContaining(message) });
});
