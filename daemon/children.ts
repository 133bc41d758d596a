import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import type { Readable, Writable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { setTimeout as delay, setImmediate as nextTurn } from 'node:timers/promises';
import { type Clock, settlesWithin, systemClock } from './clock.ts';
import { messageOf } from './errors.ts';
import type { Environment } from './home.ts';
import { LIMITS } from './limits.ts';
import { findGroups, isGroupAlive, MARKER_VARIABLE, noteBirth, signalGroup } from './process/processes.ts';
import type { Store } from './storage/store.ts';

// These two wait for the operating system, not for a schedule, so they use real time.
/** Between SIGTERM and SIGKILL: short enough for the daemon to exit within five seconds. */
const KILL_GRACE_MS = 1500;
/** For output still on its way after the exit, when a grandchild keeps the pipe open. */
const DRAIN_MS = 150;

const STDERR_TAIL_BYTES = 16 * 1024;

export interface ChildOptions {
  command: string;
  args: string[];
  cwd: string;
  /** The whole environment. The owner's token is removed from it. */
  env: Environment;
  timeoutMs: number;
  stdin?: string;
  signal?: AbortSignal;
  maxOutputBytes?: number;
  /** For a caller that talks to the child or streams its output. Closing `stdin` is then up to it. */
  attach?(streams: { stdin: Writable; stdout: Readable; stderr: Readable }): void;
}

export interface ChildResult {
  /** `failed` means that it could not be started; `stderr` then says why. */
  ending: 'exited' | 'timeout' | 'aborted' | 'failed';
  exitCode: number | null;
  killedBy: NodeJS.Signals | null;
  stdout: string;
  droppedBytes: number;
  /** Its last 16 KiB. */
  stderr: string;
}

/** The one way to run a program: in its own process group, which is gone when the call returns. */
export class Children {
  private readonly store: Store;
  private readonly clock: Clock;
  private readonly ownerToken: string;

  constructor(store: Store, clock: Clock, ownerToken: string) {
    this.store = store;
    this.clock = clock;
    this.ownerToken = ownerToken;
  }

  async run(options: ChildOptions): Promise<ChildResult> {
    if (options.signal?.aborted) return notStarted('aborted', '');

    const marker = randomUUID();
    const inherited = Object.entries(options.env).filter(([, value]) => !value?.includes(this.ownerToken));
    const env = { ...Object.fromEntries(inherited), [MARKER_VARIABLE]: marker };

    this.record('INSERT INTO children (marker) VALUES (?)', marker);
    try {
      const child = spawn(options.command, options.args, { cwd: options.cwd, env, detached: true });
      const { pid } = child;
      if (pid === undefined) throw await new Promise((resolve) => child.once('error', resolve));

      return await this.supervise(child, pid, marker, options);
    } catch (error) {
      return notStarted('failed', `${options.command} could not be run: ${messageOf(error)}`);
    } finally {
      this.record('DELETE FROM children WHERE marker = ?', marker);
    }
  }

  /** Ends every recorded child, which after a crash is what survived it. Returns the number of groups. */
  endRecorded(): number {
    const rows = this.store.all<{ marker: string; pid: number | null; birth: string | null }>(
      'SELECT * FROM children',
    );
    if (rows.length === 0) return 0;

    const ended = findGroups(rows).filter((groupId) => signalGroup(groupId, 'SIGKILL'));
    this.store.run('DELETE FROM children');
    return ended.length;
  }

  private async supervise(
    child: ChildProcessWithoutNullStreams,
    pid: number,
    marker: string,
    { signal, stdin, attach, timeoutMs, maxOutputBytes = LIMITS.childOutputBytes }: ChildOptions,
  ): Promise<ChildResult> {
    const stdout = keepStart(child.stdout, maxOutputBytes);
    const stderr = keepEnd(child.stderr);
    const closed = new Promise((resolve) => child.once('close', resolve));
    // A program need not read its input.
    child.stdin.on('error', () => {});
    if (!attach) child.stdin.end(stdin);

    const birth = noteBirth(pid) ?? null;
    let ending: ChildResult['ending'] = 'aborted';
    let release = (): void => {};
    try {
      this.record('UPDATE children SET pid = ?, birth = ? WHERE marker = ?', pid, birth, marker);
      attach?.(child);
      ending = await new Promise((resolve) => {
        const onAbort = (): void => resolve('aborted');
        const cancelDeadline = this.clock.after(timeoutMs, () => resolve('timeout'));
        child.once('exit', () => resolve('exited'));
        signal?.addEventListener('abort', onAbort);
        release = () => {
          cancelDeadline();
          signal?.removeEventListener('abort', onAbort);
        };
      });
      if (ending === 'exited') await drain(closed);
    } finally {
      release();
      // Programs such as `timeout` make a group of their own. After a normal exit, one that was left is meant to stay.
      const others = ending === 'exited' ? [] : findGroups([{ marker, pid, birth }]);
      await Promise.all([...new Set([pid, ...others])].map(endGroup));
      await drain(closed);
      for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
    }

    return { ending, exitCode: child.exitCode, killedBy: child.signalCode, ...stdout(), stderr: stderr() };
  }

  private record(sql: string, ...values: (string | number | null)[]): void {
    // No process outlives a power cut, so these rows need not either.
    if (this.store.connection.open) this.store.withoutSync(() => this.store.run(sql, ...values));
  }
}

/** For an environment that has no PATH. */
export const FALLBACK_PATH = '/usr/local/bin:/usr/bin:/bin';

/** The full path of a program on the given PATH. */
export function findProgram(name: string, searchPath: string | undefined): string | undefined {
  const folders = (searchPath ?? '').split(delimiter).filter((folder) => isAbsolute(folder));
  return folders
    .map((folder) => join(folder, name))
    .find((path) => {
      try {
        if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
        accessSync(path, constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
}

function notStarted(ending: ChildResult['ending'], stderr: string): ChildResult {
  return { ending, exitCode: null, killedBy: null, stdout: '', droppedBytes: 0, stderr };
}

async function drain(closed: Promise<unknown>): Promise<void> {
  // If the daemon was busy, the timer may have come first: give the pipes one more turn.
  if (!(await settlesWithin(systemClock, DRAIN_MS, closed))) await nextTurn();
}

async function endGroup(groupId: number): Promise<void> {
  if (!signalGroup(groupId, 'SIGTERM')) return;

  const deadline = performance.now() + KILL_GRACE_MS;
  do await delay(10);
  while (isGroupAlive(groupId) && performance.now() < deadline);
  signalGroup(groupId, 'SIGKILL');
}

function keepStart(stream: Readable, maxBytes: number): () => { stdout: string; droppedBytes: number } {
  const chunks: Buffer[] = [];
  let seenBytes = 0;
  stream.on('data', (chunk: Buffer) => {
    if (seenBytes < maxBytes) chunks.push(chunk.subarray(0, maxBytes - seenBytes));
    seenBytes += chunk.length;
  });

  // The decoder holds back a character that the limit cut in two.
  return () => ({
    stdout: new StringDecoder().write(Buffer.concat(chunks)),
    droppedBytes: Math.max(0, seenBytes - maxBytes),
  });
}

function keepEnd(stream: Readable): () => string {
  let tail = Buffer.alloc(0);
  stream.on('data', (chunk: Buffer) => {
    tail = Buffer.concat([tail, chunk]).subarray(-STDERR_TAIL_BYTES);
  });
  return () => tail.toString();
}
