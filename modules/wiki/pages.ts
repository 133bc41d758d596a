import { existsSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isoTime } from '../../daemon/clock.ts';
import { messageOf, PulseError } from '../../daemon/errors.ts';
import { splitFrontmatter } from '../../daemon/lib/formats/frontmatter.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import type { FolderIndex } from '../user-index/index.ts';
import { type Bookmark, parseBookmarks } from './bookmarks.ts';

const SYSTEM_PROMPT = 'PAI_SYSTEM_PROMPT.md';
const BOOKMARKS = 'MEMORY/BOOKMARKS/bookmarks.csv';
const FILES_PER_TURN = 100;

/** The folders of the knowledge archive, with the category of their notes. */
export const DOMAINS: Record<string, string> = {
  People: 'person',
  Companies: 'company',
  Ideas: 'idea',
  Blogs: 'blog',
  Research: 'research',
};

export interface Page {
  slug: string;
  /** Its file name, which is its slug unless another page has the same. */
  name: string;
  title: string;
  category: string;
  group: string;
  filePath: string;
  wordCount: number;
  lastModified: string;
  wikilinks: string[];
  fields: Record<string, string>;
  bookmark?: Bookmark;
  /** The text without its frontmatter. A file in a folder is read again each time. */
  body(): string;
}

interface Shelf {
  folder: string;
  index: FolderIndex;
  pages: Map<string, Page>;
  changed: Set<string>;
}

export interface Snapshot {
  /** By slug in lower case. */
  pages: Map<string, Page>;
  targets: Map<Page, Page[]>;
  backlinks: Map<Page, Page[]>;
  indexedAt: string;
}

/** The pages of the wiki and the links between them. Only a file that changed is read again. */
export class Pages {
  private shelves: Shelf[] | undefined;
  private loose = { signature: '', pages: [] as Page[] };
  private snapshot: Snapshot | undefined;
  private isAnnouncing = false;
  private readonly context: ModuleContext;

  constructor(context: ModuleContext) {
    this.context = context;
  }

  async current(): Promise<Snapshot> {
    for (const shelf of this.openShelves()) {
      await shelf.index.ready();
      let count = 0;
      for (const path of shelf.changed) {
        shelf.changed.delete(path);
        this.reread(shelf, path);
        if (++count % FILES_PER_TURN === 0) await nextTurn();
      }
    }
    this.isAnnouncing = true;
    this.rereadLoose();

    const all = [...this.openShelves().flatMap(({ pages }) => [...pages.values()]), ...this.loose.pages];
    this.snapshot ??= { ...link(all), indexedAt: isoTime(this.context.clock.now()) };
    return this.snapshot;
  }

  /** Best first. The few pages that are in no folder match when they hold every word. */
  async search(query: string, limit: number): Promise<{ page: Page; score: number }[]> {
    await this.current();
    const found = await Promise.all(
      this.openShelves().map(async ({ index, pages }) =>
        (await index.search(query, limit)).flatMap(({ path, score }) => {
          const page = pages.get(path);
          return page ? { page, score } : [];
        }),
      ),
    );
    const words = query.toLowerCase().split(/\s+/).filter(Boolean).slice(0, 32);
    const loose = this.loose.pages.filter((page) => {
      const text = `${page.title} ${page.bookmark?.tags.join(' ') ?? ''} ${page.body()}`.toLowerCase();
      return words.length > 0 && words.every((word) => text.includes(word));
    });
    return [...found.flat(), ...loose.map((page) => ({ page, score: 0 }))]
      .sort((a, b) => b.score - a.score)
      .slice(0, limit);
  }

  private openShelves(): Shelf[] {
    if (this.shelves) return this.shelves;

    const { context } = this;
    const service = context.need('user-index');

    const algorithm = existsSync(join(context.paths.root, 'ALGORITHM')) ? 'ALGORITHM' : 'Algorithm';
    this.shelves = ['DOCUMENTATION', algorithm, 'MEMORY/KNOWLEDGE'].map((folder) => {
      const changed = new Set<string>();
      const index = service.indexFolder(context, join(context.paths.root, folder), (path) => {
        if (this.isAnnouncing)
          context.events.emit('wiki.updated', { path: `${folder}/${path}` }, { liveOnly: true });
        changed.add(path);
      });
      return { folder, index, changed, pages: new Map() };
    });
    return this.shelves;
  }

  private reread({ folder, index, pages }: Shelf, path: string): void {
    this.snapshot = undefined;
    pages.delete(path);

    const top = path.includes('/') ? (path.split('/', 1)[0] ?? '') : undefined;
    const isNote = folder === 'MEMORY/KNOWLEDGE';
    const domain = Object.entries(DOMAINS).find(([name]) => name.toLowerCase() === top?.toLowerCase());
    // The archive keeps its own indexes in files that start with an underscore.
    const file = isNote && (!domain || basename(path).startsWith('_')) ? undefined : index.read(path);
    if (!file) return;

    const { frontmatter_raw: fields, title, word_count, problem } = file.document;
    const name = basename(path).slice(0, -'.md'.length);
    pages.set(path, {
      slug: name,
      name,
      title: fields.title || title,
      category: (isNote && domain?.[1]) || 'system-doc',
      group: isNote ? (domain?.[0] ?? '') : folder === 'DOCUMENTATION' ? (top ?? 'Overview') : 'Algorithm',
      filePath: join(this.context.paths.root, folder, path),
      wordCount: word_count,
      lastModified: isoTime(file.modifiedAtMs),
      wikilinks: wikilinksOf(file.body),
      fields,
      body: () => index.read(path)?.body || (problem ?? ''),
    });
  }

  private rereadLoose(): void {
    const files = [SYSTEM_PROMPT, BOOKMARKS].flatMap((name) => {
      const filePath = join(this.context.paths.root, name);
      return existsSync(filePath) ? { name, filePath, stats: statSync(filePath) } : [];
    });
    const signature = files.map(({ name, stats }) => `${name}:${stats.size}:${stats.ctimeMs}`).join();
    if (signature === this.loose.signature) return;

    const pages = files.flatMap(({ name, filePath, stats }): Page[] => {
      const page = (slug: string, title: string, body: string): Page => ({
        slug,
        name: slug,
        title,
        category: 'system-doc',
        group: 'Overview',
        filePath,
        wordCount: body.match(/\S+/g)?.length ?? 0,
        lastModified: isoTime(stats.mtimeMs),
        wikilinks: wikilinksOf(body),
        fields: {},
        body: () => body,
      });
      try {
        const text = readTextFile(filePath) ?? '';
        if (name === SYSTEM_PROMPT)
          return [page(basename(name, '.md'), 'System prompt', splitFrontmatter(text).body)];
        return parseBookmarks(text).map((bookmark) => ({
          ...page(
            `bookmark-${bookmark.id}`,
            bookmark.title,
            [bookmark.url, bookmark.excerpt, bookmark.note].filter(Boolean).join('\n\n'),
          ),
          category: 'bookmark',
          group: 'Bookmarks',
          bookmark,
        }));
      } catch (error) {
        return [page(basename(name), basename(name), `This file cannot be read. ${messageOf(error)}`)];
      }
    });
    this.loose = { signature, pages };
    this.snapshot = undefined;
  }
}

export function wikilinksOf(body: string): string[] {
  const targets = [...body.matchAll(/\[\[([^[\]|#\n]{1,200})(?:[|#][^[\]\n]{0,200})?\]\]/g)];
  return [...new Set(targets.map(([, target = '']) => target.trim()))];
}

function link(all: Page[]): Omit<Snapshot, 'indexedAt'> {
  const pages = new Map<string, Page>();
  for (const page of all.sort((a, b) => a.filePath.localeCompare(b.filePath, 'en'))) {
    page.slug = page.name;
    for (let count = 1; pages.has(page.slug.toLowerCase()); count++)
      page.slug = `${page.group}__${page.name}${count > 1 ? `-${count}` : ''}`;
    pages.set(page.slug.toLowerCase(), page);
  }

  const targets = new Map<Page, Page[]>();
  const backlinks = new Map<Page, Page[]>(all.map((page) => [page, []]));
  for (const page of all) {
    const linked = new Set(page.wikilinks.flatMap((slug) => pages.get(slug.toLowerCase()) ?? []));
    linked.delete(page);
    targets.set(page, [...linked]);
    for (const target of linked) backlinks.get(target)?.push(page);
  }
  return { pages, targets, backlinks };
}

export function findPage({ pages }: Snapshot, slug: string, domain?: string): Page {
  const page =
    domain === undefined
      ? pages.get(slug.toLowerCase())
      : [...pages.values()].find(
          ({ name, slug: own, category, group }) =>
            (name === slug || own === slug) &&
            DOMAINS[group] === category &&
            group.toLowerCase() === domain.toLowerCase(),
        );
  if (page) return page;
  throw new PulseError('not_found', 'The wiki has no such page. GET /api/wiki lists them.');
}

export function qualityOf({ fields }: Page): number | null {
  return fields.quality && Number.isFinite(Number(fields.quality)) ? Number(fields.quality) : null;
}
