import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { localDate } from '../../daemon/time-zone.ts';
import type { Entry, UserIndexService } from '../user-index/index.ts';
import type { Category, LifeOverview, Place, Shelf, Tile } from './responses.ts';

const SCHEMA_ORDER = ['identity', 'voice', 'mind', 'taste', 'shape', 'ops'];
const TILES_PER_CATEGORY = 8;
const OVERDUE_LISTED = 8;
const PAGE_SIZE = 50;

/** With more changed files than this, reading the index again is quicker. */
const MOST_PATCHES = 50;

function toTile(entry: Entry): Tile {
  return {
    path: entry.path,
    title: entry.title,
    category: entry.category,
    kind: entry.kind,
    publish: entry.publish,
    completeness: entry.completeness,
    staleness_days: entry.staleness_days,
    overdue_review: entry.overdue_review,
    item_count: entry.item_count,
    problem: entry.problem,
    // The starter files open with a hint in a comment.
    preview: entry.preview.replace(/<!--.*?(-->|$)/g, '').trim(),
  };
}

function fold(path: string): string {
  return path
    .normalize('NFC')
    .toLowerCase()
    .replace(/\.md$|[-_ ]/g, '');
}

function summarise(name: string, tiles: Tile[]): Shelf {
  return {
    name,
    count: tiles.length,
    overdue: tiles.filter((tile) => tile.overdue_review).length,
    completeness: Math.round(tiles.reduce((sum, tile) => sum + tile.completeness, 0) / (tiles.length || 1)),
  };
}

function group(tiles: Tile[], nameOf: (tile: Tile) => string | undefined): [string, Tile[]][] {
  const groups = new Map<string, Tile[]>();
  for (const tile of tiles) {
    const name = nameOf(tile);
    if (name !== undefined) groups.get(name)?.push(tile) ?? groups.set(name, [tile]);
  }
  return [...groups];
}

function foldersBelow(tiles: Tile[], prefix: string): Shelf[] {
  const folderOf = ({ path }: Tile): string | undefined => /^([^/]+)\//.exec(path.slice(prefix.length))?.[1];
  return group(tiles, folderOf).map(([name, own]) => summarise(name, own));
}

/** The USER folder cut down to what one page shows, so that the browser never gets the whole index. */
export class Life {
  private kept: { day: string; tiles: Promise<Tile[]> } | undefined;
  private readonly changed = new Set<string>();
  private readonly context: ModuleContext;

  constructor(context: ModuleContext) {
    this.context = context;
    context.events.on('user.*', ({ data }) => {
      const path = 'path' in data ? data.path : undefined;
      // The other files of a folder may inherit from its README.
      const isAlone = typeof path === 'string' && !/readme\.md$/i.test(path);
      if (isAlone && this.changed.size < MOST_PATCHES) this.changed.add(path);
      else this.kept = undefined;
    });
    context.onPrune(() => {
      this.kept = undefined;
    });
  }

  async overview(): Promise<LifeOverview> {
    const tiles = await this.tiles();
    const rank = (name: string): number => (name === 'unknown' ? 99 : SCHEMA_ORDER.indexOf(name) + 1 || 50);
    const isShownByFolder = ({ path, category }: Tile): boolean =>
      path.includes('/') && (category === 'domain' || category === 'unknown');

    return {
      ...summarise('', tiles),
      published: tiles.filter(({ publish }) => publish !== 'false').length,
      categories: group(tiles, (tile) => (isShownByFolder(tile) ? undefined : tile.category))
        .sort(([a], [b]) => rank(a) - rank(b) || (a < b ? -1 : 1))
        .map(([name, own]) => ({ ...summarise(name, own), files: own.slice(0, TILES_PER_CATEGORY) })),
      domains: foldersBelow(tiles, ''),
      stalest: tiles
        .filter((tile) => tile.overdue_review)
        .sort((a, b) => b.staleness_days - a.staleness_days)
        .slice(0, OVERDUE_LISTED),
    };
  }

  async category(name: string, limit: number): Promise<Category> {
    const own = (await this.tiles()).filter(({ category }) => category === name.toLowerCase());
    return { ...summarise(name, own), files: own.slice(0, limit) };
  }

  /** `books` means Books.md, and `health` the folder HEALTH. A slash at the end asks for the folder. */
  async place(address: string, limit: number): Promise<Place> {
    const tiles = await this.tiles();
    const file =
      tiles.find(({ path }) => path === address) ?? tiles.find(({ path }) => fold(path) === fold(address));
    if (file) return { file: file.path, folder: null };

    const wanted = address.replace(/\/?$/, '/');
    const first =
      tiles.find(({ path }) => path.startsWith(wanted)) ??
      tiles.find(({ path }) => fold(path).startsWith(fold(wanted)));
    if (!first) return { file: null, folder: null };

    const name = first.path.split('/', wanted.split('/').length - 1).join('/');
    const below = tiles.filter(({ path }) => path.startsWith(`${name}/`));
    const direct = below.filter(({ path }) => !path.includes('/', name.length + 1));
    const readme = direct.find(({ path }) => /\/readme\.md$/i.test(path));
    const files = direct.filter((tile) => tile !== readme);
    return {
      file: readme?.path ?? null,
      folder: {
        ...summarise(name, below),
        files: files.slice(0, limit),
        has_more: files.length > limit,
        folders: foldersBelow(below, `${name}/`),
      },
    };
  }

  private tiles(): Promise<Tile[]> {
    const { clock, timezone } = this.context;
    const index = this.context.need('user-index');

    const day = localDate(clock.now(), timezone);
    const earlier = this.kept?.day === day ? this.kept.tiles : undefined;
    const changed = [...this.changed];
    this.changed.clear();

    const tiles =
      earlier?.then((old) => patchTiles(index, old, changed)).catch(() => readTiles(index)) ??
      readTiles(index);
    this.kept = { day, tiles };
    return tiles;
  }
}

async function readTiles(index: UserIndexService): Promise<Tile[]> {
  const tiles: Tile[] = [];
  for (;;) {
    const page = await index.list({}, PAGE_SIZE, tiles.at(-1)?.path);
    tiles.push(...page.map(toTile));
    if (page.length < PAGE_SIZE) return tiles;
  }
}

/** Rejects when one of the files has gone. */
async function patchTiles(index: UserIndexService, tiles: Tile[], changed: string[]): Promise<Tile[]> {
  if (changed.length === 0) return tiles;

  const fresh = await Promise.all(changed.map(async (path) => toTile(await index.open(path))));
  return [...tiles.filter(({ path }) => !changed.includes(path)), ...fresh].sort((a, b) =>
    a.path < b.path ? -1 : 1,
  );
}
