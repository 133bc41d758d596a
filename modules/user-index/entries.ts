import { setImmediate as nextTurn } from 'node:timers/promises';
import { DAY_MS } from '../../daemon/clock.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { localDate } from '../../daemon/time-zone.ts';
import type { CachedFile, FileFilter, FileGroup, IndexCache } from './cache.ts';
import { whyHeldBack } from './held-back.ts';
import type { Document } from './parse/document.ts';
import { PUBLISH_LEVELS, type Publish } from './parse/fields.ts';
import { inheritedPublish } from './publish.ts';
import type { Entry } from './responses.ts';
import { folderOf } from './tree.ts';

/** The original's value for a date that cannot be read. */
const UNKNOWN_STALENESS_DAYS = 99_999;

/** Small, so that a page is garbage before the collector comes. At 250, a pass over a large tree took 30 MB more. */
export const PAGE_SIZE = 50;

/** A file that its flag would publish, and that stays private. */
export interface HeldBack {
  path: string;
  flag: Publish;
  reason: string;
}

export interface Totals {
  groups: (FileGroup & { publish: Publish })[];
  readmePaths: Map<string, string>;
}

/** Turns cached files into entries, adding what depends on today's date and on the folder's README. */
export class Entries {
  private flags: { revision: number; byFolder: Map<string, Publish> } | undefined;
  private cachedTotals: (Totals & { revision: number }) | undefined;
  private cachedHeldBack: { revision: number; files: HeldBack[] } | undefined;
  private readonly root: string;
  private readonly context: ModuleContext;
  private readonly cache: IndexCache;

  constructor(context: ModuleContext, cache: IndexCache, root = context.paths.user) {
    this.root = root;
    this.context = context;
    this.cache = cache;
  }

  get(path: string): Entry | undefined {
    const file = this.cache.get(path);
    return file && this.of(file);
  }

  of({ path, size, modifiedAtMs, document }: CachedFile): Entry {
    const { timezone, clock, paths } = this.context;
    const { own_publish, updated, public_outline: _, is_unmerged, ...own } = document;
    const flag = this.flagOf(folderOf(path), own_publish);
    const heldBack = flag !== 'false' && whyHeldBack(this.root, path, is_unmerged);

    const lastUpdated = updated ?? localDate(modifiedAtMs, timezone);
    const isDate =
      /^\d{4}-\d\d-\d\d$/.test(lastUpdated) && new Date(lastUpdated).toJSON()?.startsWith(lastUpdated);
    const ageMs = Date.parse(localDate(clock.now(), timezone)) - Date.parse(lastUpdated);
    const stalenessDays = isDate ? Math.max(0, Math.round(ageMs / DAY_MS)) : UNKNOWN_STALENESS_DAYS;

    return {
      path,
      absolute_path: `${paths.user}/${path}`,
      ...own,
      warnings: heldBack ? [...own.warnings, heldBack] : own.warnings,
      publish: heldBack ? 'false' : flag,
      last_updated: lastUpdated,
      last_updated_source: updated ? 'frontmatter' : 'mtime',
      staleness_days: stalenessDays,
      overdue_review: own.review_cadence_days > 0 && stalenessDays > own.review_cadence_days,
      item_count: own.items?.length ?? null,
      size_bytes: size,
    };
  }

  /** Every file that fits, in order of path, a page at a time so that the daemon keeps answering. */
  async *pages(filter: FileFilter, cursor = ''): AsyncGenerator<{ entry: Entry; document: Document }[]> {
    for (let after = cursor; ; await nextTurn()) {
      const files = this.cache.page(filter, after, PAGE_SIZE);
      yield files.map((file) => ({ entry: this.of(file), document: file.document }));

      if (files.length < PAGE_SIZE) return;
      after = files.at(-1)?.path ?? '';
    }
  }

  totals(): Totals {
    const { revision } = this.cache;
    if (this.cachedTotals?.revision !== revision) {
      const groups = this.cache.groups().map((group) => ({
        ...group,
        publish: this.flagOf(group.folder, group.own_publish),
      }));
      const readmePaths = new Map(this.cache.readmes().map(({ folder, path }) => [folder, path]));
      this.cachedTotals = { revision, groups, readmePaths };
    }
    return this.cachedTotals;
  }

  heldBack(): HeldBack[] {
    const { revision } = this.cache;
    if (this.cachedHeldBack?.revision !== revision) {
      const flagged = this.totals().groups.filter(({ publish }) => publish !== 'false');
      const files = [...new Set(flagged.map(({ folder }) => folder))].flatMap((folder) =>
        this.cache.flagsIn(folder).flatMap(({ path, own_publish, is_unmerged }) => {
          const flag = this.flagOf(folder, own_publish);
          const reason = flag !== 'false' && whyHeldBack(this.root, path, is_unmerged === 1);
          return reason ? { path, flag, reason } : [];
        }),
      );
      this.cachedHeldBack = { revision, files: files.sort((a, b) => (a.path < b.path ? -1 : 1)) };
    }
    return this.cachedHeldBack.files;
  }

  countByPublish(): Record<string, number> {
    const counts = new Map<Publish, number>(PUBLISH_LEVELS.map((level) => [level, 0]));
    const add = (level: Publish, count: number): unknown =>
      counts.set(level, (counts.get(level) ?? 0) + count);
    for (const { publish, count } of this.totals().groups) add(publish, count);
    for (const { flag } of this.heldBack()) {
      add(flag, -1);
      add('false', 1);
    }
    return Object.fromEntries(counts);
  }

  private flagOf(folder: string, own: Publish | null): Publish {
    return own ?? inheritedPublish(folder, this.readmeFlags());
  }

  private readmeFlags(): Map<string, Publish> {
    const { revision } = this.cache;
    if (this.flags?.revision !== revision) {
      const byFolder = new Map<string, Publish>();
      for (const { folder, own_publish } of this.cache.readmes()) {
        // Two READMEs that differ only in capitals may disagree.
        if (own_publish)
          byFolder.set(folder, (byFolder.get(folder) ?? own_publish) === own_publish ? own_publish : 'false');
      }
      // A sync tool may have renamed the README that kept a folder private.
      for (const folder of this.cache.foldersWithPrivateReadmeCopy())
        if (!byFolder.has(folder)) byFolder.set(folder, 'false');
      this.flags = { revision, byFolder };
    }
    return this.flags.byFolder;
  }
}
