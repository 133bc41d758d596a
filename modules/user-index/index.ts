import * as z from 'zod/mini';
import { defineModule } from '../../daemon/modules/contract.ts';
import { localDate } from '../../daemon/time-zone.ts';
import { IndexCache } from './cache.ts';
import { Entries } from './entries.ts';
import { indexFolder } from './folder-index.ts';
import { IndexFile } from './index-file.ts';
import { Indexer } from './indexer.ts';
import { Library } from './library.ts';
import { OriginalIndex } from './original-index.ts';
import { readUnlinked } from './read-file.ts';
import { addRoutes } from './routes.ts';

export type { HeldBack } from './entries.ts';
export type { FolderIndex } from './folder-index.ts';
export type { Entry, FeedEntry, OpenedFile, PublishedFile, SearchResult } from './responses.ts';

export type UserIndexService = Pick<
  Library,
  | 'revision'
  | 'list'
  | 'browse'
  | 'search'
  | 'open'
  | 'body'
  | 'refresh'
  | 'write'
  | 'publishedFiles'
  | 'heldBack'
> & { indexFolder: typeof indexFolder };

declare module '../../daemon/modules/contract.ts' {
  interface Services {
    'user-index': UserIndexService;
  }
}

export default defineModule({
  name: 'user-index',
  schema: z.object({ user_index: z.optional(z.object({ enabled: z.optional(z.boolean()) })) }),

  start(context): UserIndexService {
    const cache = new IndexCache(
      context.paths.cache,
      (path) => readUnlinked(context.paths.user, path),
      // Failing restarts the module, which builds the cache again.
      (error) => context.background(() => Promise.reject(error)),
    );

    const entries = new Entries(context, cache);
    const original = new OriginalIndex(context, cache, entries);
    const fileCount = (): number => entries.totals().groups.reduce((total, { count }) => total + count, 0);
    const indexFile = new IndexFile(context, original, fileCount);
    context.onStop(() => indexFile.flush().finally(() => cache.close()));

    // The first scan of a new cache finds every file, which is no news to anyone.
    const isNewCache = cache.folders().length === 0;
    // After an upgrade, the file may still publish what the earlier version let through.
    if (isNewCache) indexFile.remove();
    const indexer: Indexer = new Indexer(context, cache, ({ path, isRemoved }) => {
      if (isNewCache && !indexer.isListed) return;

      const entry = isRemoved ? undefined : entries.get(path);
      if (entry) {
        const { title, category, kind, publish, problem, warnings } = entry;
        context.events.emit('user.file.updated', { path, title, category, kind, publish, problem, warnings });
        for (const warning of problem ? [problem] : warnings)
          context.log.warn('%s', `USER/${path}: ${warning}`);
      } else {
        context.events.emit('user.file.removed', { path });
      }
      if (indexer.isListed) indexFile.refresh();
    });

    context.onReady(async () => {
      indexer.scan('');
      await indexer.listed;
      if (context.signal.aborted) return;

      context.events.emit('user.index.ready', { files: fileCount() });
      indexFile.refresh();
    });

    // The scan finds what a watcher missed, as on a network drive. Staleness changes with the date alone.
    let writtenOn = localDate(context.clock.now(), context.timezone);
    context.onPrune(() => {
      indexer.scan('');
      const today = localDate(context.clock.now(), context.timezone);
      if (today !== writtenOn) indexFile.refresh();
      writtenOn = today;
    });

    // It has no settings, and reads the zone each time that it needs it.
    context.onConfigChange(() => {});
    context.reportHealth(() => ({ indexing: !indexer.isListed, problem: indexer.problem }));

    const library = new Library({ context, cache, entries, indexer });
    addRoutes(context.api, library, original);
    return Object.assign(library, { indexFolder });
  },
});
