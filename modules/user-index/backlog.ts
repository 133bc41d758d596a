import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { PACKAGE_ROOT } from '../../daemon/home.ts';
import { type FileSummary, readFileSummary } from './read-file.ts';

const THREAD_SCRIPT = join(PACKAGE_ROOT, 'dist/summary-thread.cjs');

/** Fewer files are read before a thread has started. */
const THREAD_FROM_FILES = 1500;

/** A file that has gone has no summary. */
export type Summarised = [path: string, file: FileSummary | null];

export interface ThreadInput {
  root: string;
  paths: string[];
  port: MessagePort;
}

/**
 * The files that a scan has yet to read. When they are many, a second thread works through them from the other
 * end. Nothing waits for it: whatever it has not delivered, because it is slow or has failed, is read here.
 */
export class Backlog {
  private readonly root: string;
  private readonly paths: Set<string>;
  private readonly unread: Iterator<string>;
  private thread: { worker: Worker; port: MessagePort } | undefined;

  constructor(root: string, paths: string[], onThreadError: (error: Error) => void) {
    this.root = root;
    this.paths = new Set(paths);
    this.unread = this.paths.values();
    if (paths.length < THREAD_FROM_FILES || availableParallelism() < 2) return;

    const { port1, port2 } = new MessageChannel();
    const workerData: ThreadInput = { root, paths: paths.toReversed(), port: port2 };
    const worker = new Worker(THREAD_SCRIPT, { workerData, transferList: [port2], env: {}, execArgv: [] });
    this.thread = { worker: worker.on('error', onThreadError), port: port1 };
  }

  get isEmpty(): boolean {
    return this.paths.size === 0;
  }

  /** For a file that was read by other means, so that an older reading cannot replace that one. */
  drop(path: string): void {
    this.paths.delete(path);
  }

  /** What the thread has delivered, or else the next file. */
  take(): Summarised[] {
    const delivered: string | undefined = this.thread && receiveMessageOnPort(this.thread.port)?.message;
    const files: Summarised[] = delivered
      ? JSON.parse(delivered)
      : [summarised(this.root, this.unread.next().value)];
    return files.filter(([path]) => this.paths.delete(path));
  }

  close(): void {
    this.thread?.port.close();
    void this.thread?.worker.terminate();
  }
}

export function summarised(root: string, path: string): Summarised {
  return [path, readFileSummary(root, path) ?? null];
}
