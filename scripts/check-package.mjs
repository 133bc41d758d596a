// Installs Pulse as a user would, from its tarball and from a git URL, each into a scratch prefix, and runs it.
// It does so under this Node, and under the later Node and npm that .ci/run puts in .counterparts/.
// npm keeps this machine's settings, for its registry and cache. Pulse itself gets a cleared environment.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const MAX_INSTALLED_MB = 100;

const root = join(dirname(fileURLToPath(import.meta.url)), '..');
const laterNode = join(root, '.counterparts/node/bin/node');
const laterNpm = join(root, '.counterparts/node_modules/npm/bin/npm-cli.js');
const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'pulse-package-')));

// `npm run` describes this checkout in variables that would mislead the npm of another folder.
const npmEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package_|lifecycle_|config_(local_|global_)?prefix)/.test(name),
  ),
);

function run(command, args, options) {
  return execFileSync(command, args, {
    cwd: scratch,
    env: npmEnv,
    encoding: 'utf8',
    stdio: 'pipe',
    ...options,
  }).trim();
}

function filesIn(folder) {
  return readdirSync(folder, { recursive: true }).filter((name) => lstatSync(join(folder, name)).isFile());
}

/** A repository of the working tree as it is now, committed or not. */
function makeRepository() {
  const repository = join(scratch, 'repository');
  const listing = run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: root });
  for (const name of listing.split('\0').filter((path) => path && existsSync(join(root, path)))) {
    cpSync(join(root, name), join(repository, name));
  }

  const env = { PATH: process.env.PATH, HOME: scratch };
  const git = (...args) =>
    run('git', ['-c', 'user.name=Pulse', '-c', 'user.email=pulse@localhost', ...args], {
      cwd: repository,
      env,
    });
  git('init');
  git('add', '--all');
  git('commit', '--message=Working tree');
  return repository;
}

/** With `isLater` it uses the later Node and npm, and no compiler may be needed. */
function checkInstall(name, source, { isLater = false } = {}) {
  const startedAt = Date.now();
  const prefix = join(scratch, name.replace(/\W+/g, '-'));
  const install = [
    'install',
    '--global',
    '--prefix',
    prefix,
    '--prefer-offline',
    '--no-audit',
    '--no-fund',
    ...source,
  ];
  if (isLater) {
    const PATH = dirname(laterNode) + delimiter + npmEnv.PATH;
    run(laterNode, [laterNpm, ...install], { env: { ...npmEnv, PATH, CC: 'false', CXX: 'false' } });
  } else run('npm', install);
  const seconds = (Date.now() - startedAt) / 1000;

  const installed = join(prefix, 'lib/node_modules/pulse-daemon');
  const megabytes =
    filesIn(installed).reduce((sum, file) => sum + lstatSync(join(installed, file)).size, 0) / 1e6;
  assert.ok(megabytes < MAX_INSTALLED_MB, `The install takes ${megabytes} MB`);
  for (const folder of ['dist', 'examples', 'launchd', 'templates']) {
    const shipped = (base) =>
      filesIn(join(base, folder))
        .filter((file) => !file.startsWith('code-cache/') && !/-\w{8}\.\w+(\.map)?$/.test(file))
        .sort();
    assert.deepEqual(shipped(installed), shipped(root), `${folder}/ is not shipped whole`);
  }

  const notices = readFileSync(join(installed, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
  for (const bundled of ['hono', 'preact', 'jiti'])
    assert.match(notices, new RegExp(`^${bundled} \\d+\\.\\d+\\.\\d+ \\(MIT\\)\\n\\n.*licen[cs]e`, 'im'));

  usePulse(prefix, isLater ? laterNode : process.execPath);
  console.log(
    `From ${name}: it installs in ${seconds.toFixed(0)} s, takes ${megabytes.toFixed(0)} MB, and runs.`,
  );
  return prefix;
}

function usePulse(prefix, node) {
  const HOME = join(prefix, 'user');
  const PATH = join(prefix, 'bin');
  mkdirSync(HOME, { recursive: true });
  for (const name of ['node', 'bash']) rmSync(join(PATH, name), { force: true });
  symlinkSync(node, join(PATH, 'node'));
  symlinkSync(run('sh', ['-c', 'command -v bash']), join(PATH, 'bash'));
  const pulse = (...args) =>
    run(join(PATH, 'pulse'), args, { cwd: HOME, env: { HOME, PATH, PULSE_PORT: '0' } });

  pulse('init');
  const home = join(HOME, '.pulse');
  if (!existsSync(join(home, 'desk.mjs'))) {
    cpSync(join(prefix, 'lib/node_modules/pulse-daemon/examples/desk.mjs'), join(home, 'desk.mjs'));
    appendFileSync(join(home, 'PULSE.toml'), '\n[[module]]\npath = "./desk.mjs"\n');
  }
  try {
    pulse('start');
    assert.match(pulse('jobs', 'run', 'disk'), /^NO_ACTION|low on space/);
    pulse('notify', '--channel', 'desk', node);
    assert.ok(readFileSync(join(home, 'desk.txt'), 'utf8').includes(node));
    const { port } = JSON.parse(pulse('status', '--json'));
    assert.match(
      run('curl', ['--silent', '--noproxy', '*', `http://127.0.0.1:${port}/`]),
      /<script type="module"/,
    );
    assert.match(pulse('user', 'search', 'goals'), /Goals\.md/);
    assert.match(pulse('doctor'), /^0 errors/m);
    assert.match(pulse('menubar'), /^🟢/);
    assert.ok(
      pulse('install', '--print', 'systemd').includes(
        `${prefix}/lib/node_modules/pulse-daemon/dist/pulse.cjs`,
      ),
    );
    assert.match(pulse('restore', '--check', JSON.parse(pulse('backup', '--json')).file), /is sound/);
  } finally {
    pulse('stop');
  }
}

try {
  run('npm', ['pack', '--pack-destination', scratch], { cwd: root });
  const tarball = [
    join(
      scratch,
      readdirSync(scratch).find((name) => name.endsWith('.tgz')),
    ),
  ];
  const git = ['--install-links', '--allow-git=all', `git+${pathToFileURL(makeRepository())}`];

  const prefix = checkInstall(`the tarball, under Node ${process.version}`, tarball);
  checkInstall(`git, under Node ${process.version}`, git);

  if (existsSync(laterNode) && existsSync(laterNpm)) {
    const later = `Node ${run(laterNode, ['--version'])} and npm ${run(laterNode, [laterNpm, '--version'])}`;
    usePulse(prefix, laterNode);
    console.log('The first install, with its home, still runs after an upgrade to the later Node.');
    checkInstall(`the tarball, under ${later}`, tarball, { isLater: true });
    checkInstall(`git, under ${later}`, git, { isLater: true });
  } else console.log('Skipped: the checks under a later Node and npm, which .ci/run installs.');
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
