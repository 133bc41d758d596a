import { existsSync, realpathSync, statSync } from 'node:fs';

/** The path by which this Node will still be found after an upgrade: Homebrew deletes a version's folder, but keeps its link under opt/. */
export function lastingNodePath(): string {
  const linked = process.execPath.replace(/\/Cellar\/([^/]+)\/[^/]+\//, '/opt/$1/');
  return existsSync(linked) && realpathSync(linked) === process.execPath ? linked : process.execPath;
}

/** The files that the running process was started from. An upgrade replaces them while it runs. */
export class Installation {
  private readonly files: { label: string; stamp(): string | undefined; atStart: string | undefined }[];
  private lastSeen = '';

  constructor(entryPoint: string) {
    const node = lastingNodePath();
    this.files = [
      // npm gives every file the same modification time, and a new file may get the old one's inode.
      { label: "Pulse's own files were", stamp: () => stampOf(entryPoint, 'ctimeMs') },
      { label: 'Node was', stamp: () => stampOf(node, 'mtimeMs') },
    ].map((file) => ({ ...file, atStart: file.stamp() }));
  }

  /** A sentence that says what has been replaced, if anything has. */
  get change(): string | undefined {
    const changed = this.files.find(({ stamp, atStart }) => stamp() !== atStart);
    return changed && `${changed.label} replaced or removed while Pulse was running.`;
  }

  /** Whether the files are as they were at the last call, and so an upgrade is probably over. */
  hasSettled(): boolean {
    const before = this.lastSeen;
    this.lastSeen = this.files.map(({ stamp }) => stamp()).join();
    return this.lastSeen === before;
  }
}

function stampOf(path: string, time: 'ctimeMs' | 'mtimeMs'): string | undefined {
  try {
    const stats = statSync(path);
    return [stats.ino, stats.size, stats[time]].join(':');
  } catch {
    return undefined;
  }
}
