// Stands in for systemctl, loginctl and launchctl, as their manuals describe them. It runs what a definition says,
// with the environment that it gives, but with the test's own PATH. Usage: node THIS PROGRAM ARGUMENTS…
const { spawn } = require('node:child_process');
const fs = require('node:fs');

const { HOME, PATH } = process.env;
const [program, ...args] = process.argv.slice(2);
const statePath = `${HOME}/manager.json`;
const state = JSON.parse(fs.readFileSync(statePath, 'utf8'));
state.calls.push([program, ...args].join(' '));
process.on('exit', () => fs.writeFileSync(statePath, JSON.stringify(state)));

function finish(code, output) {
  fs.writeSync(code === 0 || output === 'inactive' ? 1 : 2, `${output}\n`);
  process.exit(code);
}

function isRunning() {
  try {
    process.kill(state.pid, 0);
    return process.platform !== 'linux' || !/\) Z /.test(fs.readFileSync(`/proc/${state.pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

function launch([command, ...rest], env, outputs) {
  const stdio = ['ignore', ...outputs.map((path) => fs.openSync(path, 'a'))];
  const child = spawn(command, rest, { env: { ...env, HOME, PATH }, cwd: '/', detached: true, stdio });
  child.unref();
  state.pid = child.pid;
}

async function terminate() {
  if (isRunning()) process.kill(state.pid, 'SIGTERM');
  while (isRunning()) await new Promise((resolve) => setTimeout(resolve, 10));
  state.pid = undefined;
}

function launchUnit(unit) {
  const values = (key) =>
    [...unit.matchAll(new RegExp(`^${key}=(.*)$`, 'gm'))].map(([, value]) =>
      value.replace(/%(.)/g, (_, letter) => (letter === '%' ? '%' : 'A-SPECIFIER')),
    );
  const split = (line) =>
    line.match(/"(\\.|[^"\\])*"|\S+/g).map((word) => (word.startsWith('"') ? JSON.parse(word) : word));

  const command = split(values('ExecStart')[0]).map((word) => word.replace(/\$(\$)|\$\{\w+\}/g, '$1'));
  const env = Object.fromEntries(
    values('Environment')
      .flatMap(split)
      .map((pair) => pair.split(/=(.*)/)),
  );
  const outputs = ['StandardOutput', 'StandardError'].map((key) => values(key)[0].replace('append:', ''));
  launch(command, { ...env, INVOCATION_ID: 'inside-the-unit' }, outputs);
}

async function systemctl([scope, verb, name]) {
  if (scope !== '--user') finish(1, 'Access denied');
  if (state.isDown) finish(1, 'Failed to connect to bus: No medium found');

  const folder = `${HOME}/.config/systemd/user`;
  if (verb === 'show-environment') finish(0, `HOME=${HOME}`);
  if (verb === 'is-active') finish(isRunning() ? 0 : 3, isRunning() ? 'active' : 'inactive');
  if (verb === 'daemon-reload') {
    state.units = Object.fromEntries(
      fs.readdirSync(folder).map((file) => [file, fs.readFileSync(`${folder}/${file}`, 'utf8')]),
    );
    return;
  }

  if (!state.units?.[name] || !fs.existsSync(`${folder}/${name}`)) finish(5, `Unit ${name} not found.`);
  if (verb === 'enable' || verb === 'disable') state.isEnabled = verb === 'enable';
  else if (verb === 'stop' || verb === 'restart') await terminate();
  else finish(1, `Unknown command verb ${verb}.`);
  // Stopping a unit ends every process in it, and so the caller too. A restart that was asked for still goes on.
  if ((verb === 'stop' || verb === 'restart') && process.env.INVOCATION_ID)
    process.kill(process.ppid, 'SIGKILL');
  if (verb === 'restart') launchUnit(state.units[name]);
}

function launchAgent(plist) {
  const after = (key, tag) => new RegExp(`<key>${key}</key>\\s*<${tag}>(.*?)</${tag}>`, 's').exec(plist)[1];
  const decode = (text) => text.replace(/&(\w+);/g, (_, name) => ({ amp: '&', lt: '<', gt: '>' })[name]);
  const texts = (xml, tag) =>
    [...xml.matchAll(new RegExp(`<${tag}>(.*?)</${tag}>`, 'g'))].map(([, text]) => decode(text));

  const variables = after('EnvironmentVariables', 'dict');
  const env = Object.fromEntries(
    texts(variables, 'key').map((key, index) => [key, texts(variables, 'string')[index]]),
  );
  const outputs = ['StandardOutPath', 'StandardErrorPath'].map((key) => decode(after(key, 'string')));
  launch(texts(after('ProgramArguments', 'array'), 'string'), env, outputs);
  return after('Label', 'string');
}

async function launchctl([verb, target, file]) {
  const domain = `gui/${process.getuid()}`;
  const isLoaded = target === `${domain}/${state.label}`;

  if (verb === 'print' && target === domain) finish(0, `${domain} = {\n}`);
  if (verb === 'print' && !isLoaded) finish(113, 'Could not find service');
  if (verb === 'print') finish(0, `${target} = {\n\tstate = ${isRunning() ? 'running' : 'not running'}\n}`);
  if (verb === 'enable') finish(0, '');
  if (verb === 'bootstrap' && target === domain && !state.label) {
    state.label = launchAgent(fs.readFileSync(file, 'utf8'));
  } else if (verb === 'bootout' && isLoaded) {
    await terminate();
    state.label = undefined;
  } else {
    finish(5, `${verb} failed: 5: Input/output error`);
  }
}

({ systemctl, launchctl, loginctl: () => finish(0, `Linger=${state.linger}`) })[program](args);
