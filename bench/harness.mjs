import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import WebSocket from 'ws';

export const PULSE = join(import.meta.dirname, '../dist/pulse.cjs');
const WAIT_LIMIT_MS = 120_000;

const scratch = mkdtempSync(join(tmpdir(), 'pulse-bench-'));
const running = new Set();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true });
});

/** Nothing of the real user's reaches what is measured. */
export const env = { HOME: scratch, PATH: '/usr/bin:/bin' };

/** `files` are by their path in the home. */
export function newHome(files = {}) {
  const home = mkdtempSync(join(scratch, 'home-'));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(home, path)), { recursive: true });
    writeFileSync(join(home, path), text);
  }
  return home;
}

export async function timed(work) {
  const startedAt = performance.now();
  await work();
  return performance.now() - startedAt;
}

export function median(values) {
  return percentile(values, 50);
}

export function percentile(values, rank) {
  return values.toSorted((a, b) => a - b)[Math.ceil((values.length * rank) / 100) - 1];
}

export async function until(condition) {
  for (const deadline = performance.now() + WAIT_LIMIT_MS; performance.now() < deadline; await delay(2)) {
    if (await condition()) return;
  }
  throw new Error(`Gave up waiting for: ${condition}`);
}

export function startScript(name) {
  return start((port) => [join(import.meta.dirname, name), port]);
}

export function startBare() {
  return startScript('bare-server.cjs');
}

export async function startPulse(home) {
  const server = await start((port) => [PULSE, 'run', '--home', home, '--port', port]);
  const token = readFileSync(join(home, 'state/token'), 'utf8');
  return {
    ...server,
    token,
    get: (path) => getJson(server.port, path, token),
    post: (path, body) => getJson(server.port, path, token, body),
    async socket(types) {
      const socket = new WebSocket(`ws://127.0.0.1:${server.port}/ws?types=${types}`, {
        headers: { authorization: `Bearer ${token}` },
      });
      await once(socket, 'open');
      return socket;
    },
  };
}

async function start(argumentsFor) {
  const port = await freePort();
  const startedAt = performance.now();
  const child = spawn(process.execPath, argumentsFor(String(port)), {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  running.add(child);
  const printedAt = once(child.stdout.resume(), 'data').then(() => performance.now());
  // Pulse answers only once its modules have started.
  await until(async () => (await getJson(port, '/healthz').catch(() => ({}))).status === 'ok');

  return {
    port,
    /** When it first printed, which Pulse does once its modules are ready. */
    printedAt,
    readyMs: performance.now() - startedAt,
    get: (path) => getJson(port, path),
    memoryMb: () => residentKb(child.pid, 'VmRSS') / 1024,
    peakMemoryMb: () => residentKb(child.pid, 'VmHWM') / 1024,
    cpuMs: () => cpuMs(child.pid),
    async stop() {
      child.kill();
      await once(child, 'exit');
      running.delete(child);
    },
  };
}

/** Only Linux tells the peak. */
function residentKb(pid, field) {
  if (process.platform !== 'linux') return Number(execFileSync('ps', ['-o', 'rss=', '-p', pid]));
  return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);
}

/** Of all its threads. */
function cpuMs(pid) {
  if (process.platform !== 'linux') {
    const [minutes, seconds] = String(execFileSync('ps', ['-o', 'time=', '-p', pid])).split(':');
    return minutes * 60_000 + seconds * 1000;
  }
  return readdirSync(`/proc/${pid}/task`)
    .map((thread) => Number.parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'), 10) / 1e6)
    .reduce((sum, ms) => sum + ms);
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A GET, or a POST when there is a body. */
function getJson(port, path, token, body) {
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  return new Promise((resolve, reject) => {
    request({ host: '127.0.0.1', port, path, headers, method: body ? 'POST' : 'GET' }, async (response) => {
      resolve(JSON.parse(Buffer.concat(await response.toArray())));
    })
      .on('error', reject)
      .end(JSON.stringify(body));
  });
}
