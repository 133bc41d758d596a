import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { expect, onTestFinished } from 'vitest';
import { apiClient } from './api.ts';
import { PULSE } from './home.ts';

/** Runs any other program to its end. */
export const run = promisify(execFile);

/** Matches the result of a command that failed, and said this text or pattern. */
export const failedWith = (cause) => ({
  code: 1,
  stderr: typeof cause === 'string' ? expect.stringContaining(cause) : expect.stringMatching(cause),
});

/** Starts the built command with nothing but the home's own environment. `home.launcher` is a command to run it in. */
export function spawnPulse(home, args, stdin = '') {
  const [program, ...before] = [...(home.launcher ?? []), process.execPath];
  const child = spawn(program, [...before, home.entry ?? PULSE, ...args, '--home', home.dir], {
    env: home.env,
    cwd: home.root,
  });
  const result = { child, stdout: '', stderr: '', code: undefined };
  child.stdout.setEncoding('utf8').on('data', (text) => (result.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (result.stderr += text));
  child.stdin.on('error', () => {}).end(stdin);

  result.exited = once(child, 'close').then(([code]) => Object.assign(result, { code }));
  result.kill = (signal) => {
    child.kill(signal);
    return result.exited;
  };
  onTestFinished(async () => void (await result.kill('SIGTERM')));
  return result;
}

/** Runs a command to its end. */
export function pulse(home, ...args) {
  return spawnPulse(home, args).exited;
}

export async function pulseJson(home, ...args) {
  return JSON.parse((await pulse(home, ...args, '--json')).stdout);
}

/** Runs `pulse run` as a real process, on the real clock. */
export async function runDaemon(home) {
  const process = spawnPulse(home, ['run', '--port', '0']);
  await expect.poll(() => process.stdout || process.stderr).toMatch(/listening on/);

  const port = Number(/127\.0\.0\.1:(\d+)/.exec(process.stdout)[1]);
  return { ...apiClient(port, home.read('state/token')), process, kill: process.kill };
}
