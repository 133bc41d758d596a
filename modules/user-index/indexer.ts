import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { every, SECOND_MS } from '../../daemon/clock.ts';
import { foldPath, mayBeInside, StoredSpelling } from '../../daemon/lib/files/path-spelling.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { removeAbandonedWrites } from '../../daemon/write-file.ts';
import { Backlog } from './backlog.ts';
import type { IndexCache } from './cache.ts';
import type { Batch } from './listing.ts';
import { isRegularFile, isUnchanged, readUnlinked, readUserFile } from './read-file.ts';
import {
  folderOf,
  isContentFileName,
  isContentFolder,
  isReadme,
  isReadmeCopy,
  listFolder,
  passesThroughLink,
  rootIdentity,
} from './tree.ts';
import { FolderWatcher } from './watcher.ts';

/** Long work stops this often to let requests and timers through. */
const SLICE_MS = 20;

/** More changes at once than this are found by a scan: the system may have dropped some of its reports. */
const BURST_SIZE = 200;

/** Looking through a whole large index for the next incomplete file would hold up the daemon. */
const IDS_PER_STEP = 1000;

const ROOT_CHECK_MS = 5 * SECOND_MS;
const UNWATCHED_SCAN_MS = 30 * SECOND_MS;

export interface IndexChange {
  path: string;
  isRemoved: boolean;
}

const setsFolderFlag = (path: string): boolean => isReadme(path) || isReadmeCopy(path);

/** Keeps the cache in step with the files: by a scan at the start, then one file at a time. */
export class Indexer {
  /** Resolves when the first scan is over, or the module has stopped. */
  readonly listed: Promise<void>;
  isListed = false;
  private searchable: Promise<void>;
  private markListed = (): void => {};
  private readonly waitingFolders = new Set<string>();
  private readonly unreadableFolders = new Set<string>();
  private isWorking = false;
  private backlog: Backlog | undefined;
  private identity: string | undefined;
  private readonly watcher: FolderWatcher;
  readonly root: string;
  private readonly isWantedFolder: (path: string) => boolean;
  private readonly context: ModuleContext;
  private readonly cache: IndexCache;
  private readonly onChange: (change: IndexChange) => void;

  constructor(
    context: ModuleContext,
    cache: IndexCache,
    onChange: (change: IndexChange) => void,
    { root = context.paths.user, isWantedFolder = isContentFolder } = {},
  ) {
    this.context = context;
    this.cache = cache;
    this.onChange = onChange;
    this.root = root;
    this.isWantedFolder = isWantedFolder;
    this.watcher = new FolderWatcher(this.root, (paths) =>
      context.background(async () => this.applyChanges(paths)),
    );
    this.listed = new Promise((resolve) => {
      this.markListed = resolve;
    });
    this.searchable = this.listed;

    context.signal.addEventListener('abort', () => {
      this.watcher.close();
      this.backlog?.close();
      this.markListed();
    });
    // No watcher reports that USER/ itself was replaced, or that its link was pointed elsewhere.
    every(context.clock, ROOT_CHECK_MS, () => rootIdentity(this.root) !== this.identity && this.scan(''));
    every(context.clock, UNWATCHED_SCAN_MS, () => this.problem && this.scan(''));
  }

  get problem(): string | undefined {
    if (!this.isListed) return undefined;
    if (this.identity === undefined) return `${this.root} is not there. Restore it, or set user_dir.`;

    const [unreadable] = this.unreadableFolders;
    if (unreadable !== undefined)
      return `USER/${unreadable} cannot be read, so it is not indexed. Check its permissions.`;
    return (
      this.watcher.failure &&
      `Some folders cannot be watched (${this.watcher.failure}), so edits there show only every ` +
        `${UNWATCHED_SCAN_MS / SECOND_MS} s.` +
        (process.platform === 'linux' ? ' Raise fs.inotify.max_user_watches.' : '')
    );
  }

  /** Resolves when search covers every file that is listed. */
  whenSearchable(): Promise<void> {
    return this.searchable;
  }

  /** Checks a folder, and all below it, against the cache. */
  scan(folder: string): void {
    this.waitingFolders.add(folder);
    if (this.isWorking) return;

    this.isWorking = true;
    const work = this.work();
    this.searchable = work.catch(() => {});
    this.context.background(() => work);
  }

  /** Brings one file up to date at once, in search too. */
  refresh(path: string, spelling = new StoredSpelling(this.root)): void {
    // On macOS a file still opens by the name that it had before a change of case, so it would be listed twice.
    const stored = spelling.of(path);
    const folder = folderOf(stored);
    const isLoose = spelling.isLoose(folder, stored.slice(stored.lastIndexOf('/') + 1));
    const known = isLoose && !this.cache.has(stored) ? [...this.cache.versionsIn(folder).keys()] : [];

    for (const other of [path, ...known.filter((name) => foldPath(name) === foldPath(stored))]) {
      if (other === stored || spelling.of(other) === other) continue;
      this.backlog?.drop(other);
      this.cache.transaction(() => this.remove(other));
    }
    this.read(stored);
  }

  /** `path` is spelt as on the disk. */
  private read(path: string): void {
    this.backlog?.drop(path);
    const file = readUnlinked(this.root, path);
    this.cache.transaction(() => {
      if (!file) return this.remove(path);
      if (this.cache.isCurrent(file)) return;

      this.cache.put(file);
      this.onChange({ path, isRemoved: false });
    });
  }

  private applyChanges(paths: Set<string>): void {
    if (paths.size > BURST_SIZE || rootIdentity(this.root) !== this.identity) {
      this.scan('');
      return;
    }

    const spelling = new StoredSpelling(this.root);
    for (const reported of paths) {
      for (const path of new Set([reported, spelling.of(reported)]))
        if (this.watcher.has(path) || (this.isWantedFolder(path) && this.isRealFolder(path, spelling)))
          this.scan(path);
      if (isContentFileName(reported.slice(reported.lastIndexOf('/') + 1))) this.refresh(reported, spelling);
    }
  }

  private async work(): Promise<void> {
    try {
      // Lets the daemon finish starting, and a burst of changes gather.
      await nextTurn();
      while (this.waitingFolders.size > 0 && !this.context.signal.aborted) {
        for (const folder of this.waitingFolders) {
          this.waitingFolders.delete(folder);
          await this.inSlices(this.scanSteps(folder));
        }
        this.isListed = true;
        this.markListed();

        // Last, since it takes several times as long as the listing, which most requests are content with.
        await nextTurn();
        await this.inSlices(this.completionSteps());
      }
    } finally {
      this.isWorking = false;
    }
  }

  private async inSlices(steps: Iterator<void>): Promise<void> {
    const runSlice = (): boolean => {
      for (const deadline = performance.now() + SLICE_MS; performance.now() < deadline; ) {
        if (steps.next().done) return true;
      }
      return false;
    };
    while (!this.context.signal.aborted && !this.cache.transaction(runSlice)) {
      // Twice, so that an answer which waits for the end of a turn goes out before the next slice.
      await nextTurn();
      await nextTurn();
    }
  }

  private *scanSteps(top: string): Generator<void> {
    if (top === '') {
      this.identity = rootIdentity(this.root);
      this.watcher.failure = undefined;
      this.unreadableFolders.clear();
    }

    // Taken first: a folder that `refresh` adds meanwhile may be one that this scan does not find.
    const knownFolders = this.cache.folders();
    const found = new Set(top === '' || this.isRealFolder(top) ? [top] : []);
    const readmes: string[] = [];
    const backlog = new Backlog(this.root, (err) =>
      this.context.log.warn({ err }, 'The second thread of the index failed, so indexing is slower'),
    );
    this.backlog = backlog;
    try {
      for (const folder of found) {
        // Watched before it is read, so that no change falls between the two.
        this.watcher.add(folder);
        const { files, folders, temporaries } = this.list(folder);
        removeAbandonedWrites(join(this.root, folder), temporaries);
        for (const child of folders) found.add(child);

        const changed = yield* this.comparingSteps(folder, files);
        readmes.push(...changed.filter(setsFolderFlag));
        yield backlog.add(changed.filter((path) => !setsFolderFlag(path)));
      }
      // Until its README is in, a file would be published by the flag of the folder above.
      for (const path of readmes) yield this.read(path);
      while (!backlog.isEmpty) yield this.store(backlog.take());
    } finally {
      backlog.close();
      this.backlog = undefined;
    }

    // Another spelling of `top` is the name that it had before, unless the disk holds both.
    const isGone = (folder: string): boolean =>
      !found.has(folder) &&
      (top === '' ||
        `${folder}/`.startsWith(`${top}/`) ||
        (mayBeInside(top, folder) && !this.isRealFolder(folder)));
    for (const folder of this.watcher.folders.filter(isGone)) this.watcher.remove(folder);
    for (const folder of knownFolders.filter(isGone)) {
      for (const path of this.cache.versionsIn(folder).keys()) yield this.remove(path);
    }
    // Worked out here, in steps, so that no request has to do all folders at once.
    for (const folder of found) yield void this.cache.groupsIn(folder);
  }

  /** Removes what is no longer among a folder's files, and returns those that are new or changed. */
  private *comparingSteps(folder: string, files: string[]): Generator<void, string[]> {
    const known = this.cache.versionsIn(folder);
    if (known.size === 0) return files;

    const present = new Set(files);
    for (const path of known.keys()) {
      if (!present.has(path)) yield this.removeIfGone(path);
    }
    const changed: string[] = [];
    for (const path of files) {
      const version = known.get(path);
      if (version === undefined || !isUnchanged(this.root, path, version)) changed.push(path);
      yield;
    }
    return changed;
  }

  /** Gives way to a scan that is waiting, so that a new folder need not wait for all of search. */
  private *completionSteps(): Generator<void> {
    for (let id = 0; id < this.cache.lastId() && this.waitingFolders.size === 0; yield) {
      const next = this.cache.nextIncomplete(id, id + IDS_PER_STEP);
      id = next?.id ?? id + IDS_PER_STEP;
      if (!next) continue;

      const file = readUserFile(this.root, next.path);
      // Completed, an edit would be old news when the watcher reports it. A time to come is that of a wrong clock.
      const isEdited = file && file.changedAtMs > next.readAtMs && file.changedAtMs <= Date.now();
      if (!file || isEdited || !this.cache.complete(next.id, file)) this.refresh(next.path);
    }
  }

  private store({ readAtMs, listings, gone }: Batch): void {
    this.cache.list(listings, readAtMs);
    for (const [path] of listings) this.onChange({ path, isRemoved: false });
    for (const path of gone) this.remove(path);
  }

  /** The folder was listed a moment ago, and the file may have come back since. */
  private removeIfGone(path: string): void {
    if (!isRegularFile(this.root, path) || !this.list(folderOf(path)).files.includes(path)) this.remove(path);
  }

  private remove(path: string): void {
    if (this.cache.remove(path)) this.onChange({ path, isRemoved: true });
  }

  private list(folder: string): ReturnType<typeof listFolder> {
    try {
      this.unreadableFolders.delete(folder);
      return listFolder(this.root, folder, this.isWantedFolder);
    } catch {
      this.unreadableFolders.add(folder);
      return { files: [], folders: [], temporaries: [] };
    }
  }

  private isRealFolder(path: string, spelling = new StoredSpelling(this.root)): boolean {
    try {
      return (
        lstatSync(join(this.root, path)).isDirectory() &&
        !passesThroughLink(this.root, path) &&
        spelling.of(path) === path
      );
    } catch {
      return false;
    }
  }
}
