import { closeSync, mkdirSync, openSync, readdirSync, rmSync, statSync, writeSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ChildOptions } from '../../../daemon/children.ts';
import { DAY_MS } from '../../../daemon/clock.ts';
import type { Paths } from '../../../daemon/home.ts';
import { realPath } from '../../../daemon/lib/files/real-path.ts';
import { formatBytes, LIMITS } from '../../../daemon/limits.ts';

const HEAD_BYTES = 20_000;
const TAIL_BYTES = 10_000;
const KEPT_MS = 7 * DAY_MS;

/** Inside the workspace, where the agent can read it. */
function outputFolder(paths: Paths): string {
  return join(realPath(paths.workspace), '.pulse', 'output');
}

/** A command's output: its start and end in memory, and all of it, up to what `Read` can open, in a file. */
export class CommandOutput {
  readonly file: string;
  private head = Buffer.alloc(0);
  private tail = Buffer.alloc(0);
  private sizeBytes = 0;
  private readonly descriptor: number;

  constructor(paths: Paths, id: string) {
    this.file = join(outputFolder(paths), `${id}.txt`);
    // A command can write in the workspace, and could have put a link here.
    if (realPath(this.file) !== this.file) throw new Error('workspace/.pulse/output is a link. Remove it.');
    mkdirSync(dirname(this.file), { recursive: true });
    this.descriptor = openSync(this.file, 'wx', 0o600);
  }

  readonly attach: ChildOptions['attach'] = ({ stdin, stdout, stderr }) => {
    stdin.end();
    for (const stream of [stdout, stderr]) stream.on('data', (chunk: Buffer) => this.add(chunk));
  };

  /** The text for the model. The file stays only if it is wanted, or holds more than that. */
  finish({ keepFile }: { keepFile: boolean }): string {
    closeSync(this.descriptor);
    const hiddenBytes = this.sizeBytes - this.head.length - this.tail.length;
    if (hiddenBytes === 0) {
      if (!keepFile) rmSync(this.file, { force: true });
      return Buffer.concat([this.head, this.tail]).toString();
    }

    const kept =
      this.sizeBytes > LIMITS.textFileBytes
        ? `The first ${formatBytes(LIMITS.textFileBytes)} are`
        : 'All of it is';
    return `${this.head}\n[${hiddenBytes} bytes are left out. ${kept} in ${this.file}]\n${this.tail}`;
  }

  private add(chunk: Buffer): void {
    try {
      writeSync(this.descriptor, chunk.subarray(0, Math.max(0, LIMITS.textFileBytes - this.sizeBytes)));
    } catch {
      // On a full disk, the start and the end still reach the model.
    }
    this.sizeBytes += chunk.length;

    const room = HEAD_BYTES - this.head.length;
    if (room > 0) this.head = Buffer.concat([this.head, chunk.subarray(0, room)]);
    this.tail = Buffer.concat([this.tail, chunk.subarray(room)]).subarray(-TAIL_BYTES);
  }
}

export function pruneOutput(paths: Paths, nowMs: number): void {
  for (const folder of [outputFolder(paths), join(outputFolder(paths), '..', 'tmp')]) {
    if (realPath(folder) !== folder || !statSync(folder, { throwIfNoEntry: false })?.isDirectory()) continue;

    for (const path of readdirSync(folder).map((name) => join(folder, name))) {
      const changedAtMs = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
      if (changedAtMs < nowMs - KEPT_MS) rmSync(path, { recursive: true, force: true });
    }
  }
}
