import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../daemon/errors.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { writeFileAtomically } from '../../daemon/write-file.ts';
import type { OriginalIndex } from './original-index.ts';

const SHORTEST_DELAY_MS = 200;

/** The file is rewritten whole, so a large tree waits longer between writes: 10 s at 10,000 files. */
const DELAY_PER_FILE_MS = 1;

/** Keeps state/user-index.json, which the original's tools read, close behind the live index. */
export class IndexFile {
  private isScheduled = false;
  private isStale = false;
  private readonly path: string;
  private readonly context: ModuleContext;
  private readonly index: OriginalIndex;
  private readonly fileCount: () => number;

  constructor(context: ModuleContext, index: OriginalIndex, fileCount: () => number) {
    this.context = context;
    this.index = index;
    this.fileCount = fileCount;
    this.path = join(context.paths.state, 'user-index.json');
  }

  refresh(): void {
    this.isStale = true;
    if (this.isScheduled) return;

    this.isScheduled = true;
    const delayMs = Math.max(SHORTEST_DELAY_MS, this.fileCount() * DELAY_PER_FILE_MS);
    this.context.clock.after(delayMs, () => this.context.background(() => this.write()));
  }

  remove(): void {
    rmSync(this.path, { force: true });
  }

  /** At the stop. A file that is behind may still publish what the user has withdrawn, so it goes first. */
  async flush(): Promise<void> {
    if (!this.isScheduled) return;
    this.remove();
    await this.write();
  }

  private async write(): Promise<void> {
    const { log, signal } = this.context;
    this.isStale = false;
    try {
      await writeFileAtomically(this.path, this.index.everything());
    } catch (error) {
      if (!signal.aborted) log.warn(`user-index.json could not be written: ${messageOf(error)}`);
    }

    this.isScheduled = false;
    if (this.isStale) this.refresh();
  }
}
