import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { IndexCache } from './cache.ts';
import { IN_MEMORY } from './cache-file.ts';
import { Entries } from './entries.ts';
import { Indexer } from './indexer.ts';
import { Library } from './library.ts';
import { readUnlinked, type UserFile } from './read-file.ts';
import { MAX_FOLDER_DEPTH } from './tree.ts';

export interface FolderIndex extends Pick<Library, 'ready' | 'search'> {
  read(path: string): UserFile | undefined;
}

/**
 * Watches, reads and searches a folder of Markdown outside USER/, until the module of `context` stops.
 * `onChange` hears of every file that is there at first, and then of each that changes or goes.
 */
export function indexFolder(
  context: ModuleContext,
  root: string,
  onChange: (path: string) => void,
): FolderIndex {
  const read = (path: string): UserFile | undefined => readUnlinked(root, path);
  const cache = new IndexCache(IN_MEMORY, read);
  context.onStop(() => cache.close());

  const isWantedFolder = (path: string): boolean =>
    path.split('/').length <= MAX_FOLDER_DEPTH && !/(^|\/)(\.|node_modules$)/.test(path);
  const indexer = new Indexer(context, cache, ({ path }) => onChange(path), { root, isWantedFolder });
  indexer.scan('');
  context.onPrune(() => indexer.scan(''));

  const library = new Library({ context, cache, entries: new Entries(context, cache, root), indexer });
  return { read, ready: () => library.ready(), search: (...request) => library.search(...request) };
}
