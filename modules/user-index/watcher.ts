import { type FSWatcher, watch } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../../daemon/errors.ts';
import { childPath, folderOf, rootIdentity } from './tree.ts';

/** Lets the several operations of one save arrive together. It is real time, like them. */
const GATHER_MS = 15;

/**
 * On macOS one recursive watch covers the tree, since the system fails every watch of a process that has more than
 * 4,096. Elsewhere each folder is watched by itself: Node 20 and 22 only imitate a recursive watch on Linux, and it
 * goes deaf to a file after one atomic save.
 */
export class FolderWatcher {
  /** Why a folder could not be watched, if one could not. */
  failure: string | undefined;
  private readonly isRecursive = process.platform === 'darwin';
  /** The folders that were added, whether or not each has a watch of its own. */
  private readonly added = new Set<string>();
  private readonly watchers = new Map<string, FSWatcher>();
  private watchedRoot: string | undefined;
  private changed = new Set<string>();
  private gathering: NodeJS.Timeout | undefined;
  private readonly root: string;
  private readonly onChange: (paths: Set<string>) => void;

  /** `onChange` gets the paths of files and folders that may have changed, come or gone. */
  constructor(root: string, onChange: (paths: Set<string>) => void) {
    this.root = root;
    this.onChange = onChange;
  }

  get folders(): string[] {
    return [...this.added];
  }

  has(folder: string): boolean {
    return this.added.has(folder);
  }

  add(folder: string): void {
    this.added.add(folder);
    if (!this.isRecursive) this.watch(folder);
    else if (folder === '') {
      // A new watch takes a moment to start on macOS, so one that still holds is kept.
      const identity = rootIdentity(this.root);
      if (identity !== this.watchedRoot || !this.watchers.has('')) this.watch('');
      this.watchedRoot = identity;
    }
  }

  remove(folder: string): void {
    this.added.delete(folder);
    this.watchers.get(folder)?.close();
    this.watchers.delete(folder);
  }

  close(): void {
    clearTimeout(this.gathering);
    for (const folder of this.folders) this.remove(folder);
  }

  /** Replaces any earlier watch, which may be on a folder that has since been moved away. */
  private watch(folder: string): void {
    const earlier = this.watchers.get(folder);
    this.watchers.delete(folder);
    try {
      const watcher = watch(join(this.root, folder), { recursive: this.isRecursive }, (_, name) =>
        this.note(name ? childPath(folder, name) : folder),
      );
      // An error starts no scan: the scan would watch again, and so fail again, without end.
      watcher.on('error', (error) => {
        watcher.close();
        if (this.watchers.get(folder) !== watcher) return;
        this.watchers.delete(folder);
        this.failure = codeOf(error) ?? 'unknown';
      });
      this.watchers.set(folder, watcher);
    } catch (error) {
      if (!['ENOENT', 'ENOTDIR', 'EACCES'].includes(codeOf(error) ?? ''))
        this.failure = codeOf(error) ?? 'unknown';
    }
    // Closed last, so that no change falls between the two.
    earlier?.close();
  }

  private note(reported: string): void {
    // A recursive watch also reports from folders that are new or left out, such as .git. The topmost stands for all.
    let path = reported;
    while (this.isRecursive && path.includes('/') && !this.added.has(folderOf(path))) path = folderOf(path);

    this.changed.add(path);
    this.gathering ??= setTimeout(() => {
      const paths = this.changed;
      this.changed = new Set();
      this.gathering = undefined;
      this.onChange(paths);
    }, GATHER_MS);
  }
}
