import { defineConfig } from 'vitest/config';
import { SQLITE_PACKAGE } from './test/support/sqlite-package.ts';

/** These replace globals or measure their process, so each file gets one of its own. */
const ISOLATED = ['test/{compatibility,faults,properties}/**/*.test.ts'];

export default defineConfig({
  resolve: { alias: [{ find: /^better-sqlite3$/, replacement: SQLITE_PACKAGE }] },
  test: {
    setupFiles: ['test/support/setup.ts'],
    // Tests wait for conditions. These limits only end a wait that will never be over.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 10 } },
    maxWorkers: 3,
    projects: [
      { extends: true, test: { name: 'isolated', include: ISOLATED } },
      // Loading the source afresh for each of the other files would take a quarter of the run.
      {
        extends: true,
        test: { name: 'shared', include: ['test/**/*.test.ts'], exclude: ISOLATED, isolate: false },
      },
    ],
  },
});
