// The program that runs one action, a call at a time. It is bundled by itself.
import { mkdir } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { resolveUserPath } from '../../../daemon/home.ts';
import { onOneLine } from '../../../daemon/json.ts';
import { readTextFile } from '../../../daemon/text-file.ts';
import { writeFileAtomically } from '../../../daemon/write-file.ts';
import { type Capabilities, type Fields, failure, type Outcome, toFailure } from '../core/action.ts';
import { executorOf, type Host } from '../core/execute.ts';
import { guardedFetch } from './guarded-fetch.ts';
import { type FromChild, OVER_MEMORY, type Service, type Start, type ToChild } from './protocol.ts';

const FETCH_TIMEOUT_MS = 30_000;

/** On a thread of its own, it still runs while the action loops. V8's own cap would not count buffers. */
const WATCHDOG = `const parent = process.ppid;
setInterval(() => {
  const isOver = process.memoryUsage.rss() > ${Number(process.argv[2])} * 2 ** 20;
  if (isOver) require('node:fs').writeSync(2, '${OVER_MEMORY}');
  if (isOver || process.ppid !== parent) process.kill(process.pid, 'SIGKILL');
}, 50);`;
new Worker(WATCHDOG, { eval: true, execArgv: [] }).unref();

const write = process.stdout.write.bind(process.stdout);
const send = (message: FromChild): unknown => write(`\n${onOneLine(JSON.stringify(message))}\n`);
process.stdout.write = process.stderr.write.bind(process.stderr);

const asked = new Map<number, (answer: ToChild & { type: 'answer' }) => void>();
let askCount = 0;

function ask<Value>(service: Service, ...args: unknown[]): Promise<Value> {
  return new Promise((fulfil, reject) => {
    const id = ++askCount;
    send({ type: 'ask', id, service, args });
    asked.set(id, (answer) => {
      asked.delete(id);
      if (answer.failure) reject(failure(answer.failure.kind, answer.failure.error));
      else fulfil(answer.value as Value);
    });
  });
}

function capabilitiesOf({ allowPrivateHosts }: Start): Capabilities {
  const pathOf = (path: string): string => resolveUserPath(resolve(), path, process.env);
  return {
    llm: (prompt, options = {}) => ask('llm', prompt, options),
    shell: (command) => ask('shell', command),
    notify: (message) => ask('notify', message),
    kv: { get: (key) => ask('kvGet', key), set: (key, value, ttl) => ask('kvSet', key, value, ttl) },
    fetch: (url, init) =>
      guardedFetch(allowPrivateHosts, init?.signal ?? AbortSignal.timeout(FETCH_TIMEOUT_MS))(url, init),
    async readFile(path) {
      const text = readTextFile(pathOf(path));
      if (text === undefined) throw new Error(`${pathOf(path)} does not exist.`);
      return text;
    },
    async writeFile(path, content) {
      await mkdir(dirname(pathOf(path)), { recursive: true });
      await writeFileAtomically(pathOf(path), content);
    },
  };
}

async function importAction(path: string): Promise<unknown> {
  if (path.endsWith('.mjs')) return (await import(pathToFileURL(path).href)).default;

  const { createJiti } = await import('jiti/static');
  const jiti = createJiti(path, { fsCache: false });
  const loaded = await jiti.evalModule(readTextFile(path) ?? '', { filename: path, async: true });
  return Object(loaded).default;
}

async function prepare(start: Start): Promise<(input: Fields) => Promise<Outcome>> {
  const host: Host = { capabilities: capabilitiesOf(start), env: { ...start.env, mode: 'local' } };
  try {
    const execute = executorOf(start.manifest, await importAction(start.codePath));
    return (input) => execute(input, host);
  } catch (error) {
    return async () => ({
      success: false,
      kind: 'blocked',
      error: `It could not be loaded: ${toFailure(error).error}`,
    });
  }
}

let prepared: ReturnType<typeof prepare> | undefined;
createInterface({ input: process.stdin })
  .on('close', () => process.exit())
  .on('line', async (line) => {
    const message: ToChild = JSON.parse(line);
    if (message.type === 'answer') return asked.get(message.id)?.(message);
    if (message.start) prepared = prepare(message.start);
    if (prepared) send({ type: 'result', outcome: await (await prepared)(message.input) });
  });
