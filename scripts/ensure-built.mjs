// Lets `npm start` and `npm test` work on a fresh clone: installs and builds whatever is out of date.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';

const SOURCES = ['cli', 'daemon', 'modules', 'checks', 'dashboard', 'scripts', 'package-lock.json'];

function changedAt(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(stats.mtimeMs, ...readdirSync(path).map((name) => changedAt(`${path}/${name}`)));
}

function run(command, ...args) {
  const { status } = spawnSync(command, args, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

const installedAt = changedAt('node_modules/.package-lock.json');
if (installedAt < changedAt('package-lock.json')) {
  console.log('Installing dependencies.');
  // No dependency needs its install script, and an older npm would let better-sqlite3's compile on any Node.
  run(
    'npm',
    installedAt === 0 ? 'ci' : 'install',
    '--include=dev',
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
  );
}

const needsAddon =
  process.version.startsWith('v20.') &&
  changedAt('addon/better_sqlite3.node') < changedAt('node_modules/.package-lock.json');
if (needsAddon) run(process.execPath, 'scripts/install-sqlite.mjs');

if (changedAt('dist/pulse.cjs') < Math.max(...SOURCES.map(changedAt))) {
  console.log('Building.');
  run(process.execPath, 'scripts/build.mjs');
}
