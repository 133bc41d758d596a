import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { PACKAGE_ROOT } from '../../daemon/home.ts';
import { type Batch, readBatch } from './listing.ts';

const THREAD_SCRIPT = join(PACKAGE_ROOT, 'dist/summary-thread.cjs');

/** Fewer files are read before a thread has started. */
const THREAD_FROM_FILES = 1000;

export interface ThreadInput {
  root: string;
  /** Takes the paths, and gives back batches. */
  port: MessagePort;
}

/**
 * The files that a scan has yet to read. When they are many, a second thread works through them from the other
 * end. Nothing waits for it: whatever it has not delivered, because it is slow or has failed, is read here.
 */
export class Backlog {
  private readonly root: string;
  private readonly paths = new Set<string>();
  private readonly onThreadError: (error: Error) => void;
  private unread: Iterator<string> | undefined;
  private thread: { worker: Worker; port: MessagePort } | undefined;

  constructor(root: string, onThreadError: (error: Error) => void) {
    this.root = root;
    this.onThreadError = onThreadError;
  }

  /** Before the first `take`. The thread starts as soon as it is needed, while the scan goes on. */
  add(paths: string[]): void {
    for (const path of paths) this.paths.add(path);
    if (this.thread) this.thread.port.postMessage(paths);
    else if (this.paths.size >= THREAD_FROM_FILES && availableParallelism() > 1) this.startThread();
  }

  get isEmpty(): boolean {
    return this.paths.size === 0;
  }

  /** For a file that was read by other means, so that an older reading cannot replace that one. */
  drop(path: string): void {
    this.paths.delete(path);
  }

  /** What the thread has delivered, or else the next few files. */
  take(): Batch {
    this.unread ??= [...this.paths].reverse().values();
    const delivered: string | undefined = this.thread && receiveMessageOnPort(this.thread.port)?.message;
    const { readAtMs, listings, gone }: Batch = delivered
      ? JSON.parse(delivered)
      : readBatch(this.root, this.unread);
    return {
      readAtMs,
      listings: listings.filter(([path]) => this.paths.delete(path)),
      gone: gone.filter((path) => this.paths.delete(path)),
    };
  }

  close(): void {
    this.thread?.port.close();
    void this.thread?.worker.terminate();
  }

  private startThread(): void {
    const { port1, port2 } = new MessageChannel();
    const workerData: ThreadInput = { root: this.root, port: port2 };
    const worker = new Worker(THREAD_SCRIPT, { workerData, transferList: [port2], env: {}, execArgv: [] });
    this.thread = { worker: worker.on('error', this.onThreadError), port: port1 };
    port1.postMessage([...this.paths]);
  }
}
