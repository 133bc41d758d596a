// Gives Node 20 its SQLite addon, in addon/. From Node 22 there is nothing to do. See scripts/sqlite.cjs.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  closeSync,
  cpSync,
  existsSync,
  mkdtempSync,
  openSync,
  readFileSync,
  rmSync,
  writeSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const PROGRESS_EVERY_MS = 5000;
const BUILT = 'build/Release/better_sqlite3.node';

const root = dirname(import.meta.dirname);
const addon = join(root, 'addon/better_sqlite3.node');
const { devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** npm hides what a package's install script prints, so progress goes to the terminal where there is one. */
function say(text) {
  try {
    const terminal = openSync('/dev/tty', 'w');
    writeSync(terminal, `${text}\n`);
    closeSync(terminal);
  } catch {
    console.error(text);
  }
}

/** Resolves to undefined on success, and otherwise to what the command printed. */
async function failureOf(cwd, command, args, more = {}) {
  // These describe the install that runs this script, and would mislead another npm.
  const inherited = Object.entries(process.env).filter(
    ([name]) =>
      !/^npm_(package_|lifecycle_|config_(global|location|prefix|(local|global)_prefix|allow_scripts|omit|dry_run)$)/.test(
        name,
      ),
  );
  const child = spawn(command, args, {
    cwd,
    env: { ...Object.fromEntries(inherited), ...more },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const [status] = await once(child, 'close').catch((error) => [error.message]);
  return status === 0 ? undefined : `${output}${command} ended with: ${status}`;
}

// In a child, since an addon for another Node may crash the process that loads it.
const loads = async (path) =>
  existsSync(path) && !(await failureOf(root, process.execPath, ['-e', 'require(process.argv[1])', path]));

async function compile(source) {
  say(
    'Node 20 has no ready-made SQLite here, so it is compiled once. That takes about a minute. Node 22 or later needs no such step.',
  );
  const startedAtMs = Date.now();
  const progress = setInterval(
    () => say(`  Compiling SQLite: ${Math.round((Date.now() - startedAtMs) / 1000)} s`),
    PROGRESS_EVERY_MS,
  );
  // Its own -O3 takes three times as long to compile.
  const flags = { CFLAGS: process.env.CFLAGS ?? '-O1', CXXFLAGS: process.env.CXXFLAGS ?? '-O1' };
  // npm puts its own node-gyp on the PATH of a script.
  const failure = await failureOf(source, 'node-gyp', ['rebuild', '--release', '--jobs', 'max'], flags);
  clearInterval(progress);
  if (failure)
    throw new Error(
      `${failure}\nSQLite could not be compiled. Install Python, make and a C++ compiler, or use Node 22 or later.`,
    );
}

async function provide(source) {
  const built = join(source, BUILT);
  if (!(await loads(built))) {
    const download = createRequire(join(source, 'package.json')).resolve('prebuild-install/bin.js');
    await failureOf(source, process.execPath, [download]);
  }
  if (!(await loads(built))) await compile(source);
  cpSync(built, addon);
}

async function install() {
  // A checkout has version 12 among its development dependencies. An installed package does not.
  const inCheckout = join(root, 'node_modules/better-sqlite3');
  if (existsSync(inCheckout)) return provide(inCheckout);
  if (await loads(addon)) return;

  const scratch = mkdtempSync(join(tmpdir(), 'pulse-sqlite-'));
  try {
    const wanted = `better-sqlite3@${devDependencies['better-sqlite3']}`;
    const failure = await failureOf(scratch, 'npm', [
      'install',
      '--prefix',
      scratch,
      '--ignore-scripts',
      '--no-audit',
      '--no-fund',
      wanted,
    ]);
    if (failure)
      throw new Error(`${failure}\n${wanted} could not be fetched. Try again, or use Node 22 or later.`);
    await provide(join(scratch, 'node_modules/better-sqlite3'));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

// To install from a git URL, npm first installs a clone in its cache, only to pack it.
const isOnlyPacked = /\/_cacache\/tmp\/git-clone/.test(root);

if (Number.parseInt(process.versions.node, 10) < 22 && !isOnlyPacked) {
  await install().catch((error) => {
    console.error(error.message);
    process.exitCode = 1;
  });
}
