import type { ResponseOf } from '../../daemon/http/operations.ts';
import { excerptOf } from '../../daemon/lib/text/search-text.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { listOf } from './bookmarks.ts';
import { Knowledge } from './knowledge.ts';
import { findPage, type Page, Pages, qualityOf } from './pages.ts';
import type { Mention, WikiPage } from './responses.ts';
import { Tooling } from './tooling.ts';

const RECENT_CHANGES = 20;

function mention({ slug, title, category }: Page): Mention {
  return { slug, title, category };
}

/** The wiki in the original's shapes. */
export class Wiki {
  readonly knowledge: Knowledge;
  readonly tooling: Tooling;
  private readonly pages: Pages;

  constructor(context: ModuleContext) {
    this.pages = new Pages(context);
    this.knowledge = new Knowledge(context, this.pages);
    this.tooling = new Tooling(context);
  }

  async overview(): Promise<ResponseOf<'getWiki'>> {
    const { pages, indexedAt } = await this.pages.current();
    const all = [...pages.values()];
    const count = (category: string): number => all.filter((page) => page.category === category).length;

    return {
      tree: [...new Set(all.map(({ group }) => group))].map((label) => {
        const children = all
          .filter(({ group }) => group === label)
          .map(({ title, slug, category }) => ({ label: title, slug, category }));
        return { label, children, count: children.length };
      }),
      recentChanges: all
        .filter(({ bookmark }) => !bookmark)
        .sort((a, b) => Date.parse(b.lastModified) - Date.parse(a.lastModified))
        .slice(0, RECENT_CHANGES)
        .map((page) => ({ ...mention(page), lastModified: page.lastModified, wordCount: page.wordCount })),
      stats: {
        totalPages: all.length,
        totalSystem: count('system-doc'),
        totalPeople: count('person'),
        totalCompanies: count('company'),
        totalIdeas: count('idea'),
        totalBlogs: count('blog'),
        totalBookmarks: count('bookmark'),
      },
      lastIndexedAt: indexedAt,
    };
  }

  async page(slug: string, domain?: string): Promise<WikiPage> {
    const snapshot = await this.pages.current();
    const page = findPage(snapshot, slug, domain);
    const { wordCount, lastModified, wikilinks, fields, group } = page;
    const backlinks = snapshot.backlinks.get(page)?.map(mention);
    const common = { ...mention(page), content: page.body(), wordCount, lastModified, backlinks, wikilinks };
    if (domain === undefined) return { ...common, group };

    return {
      ...common,
      tags: listOf(fields.tags),
      quality: qualityOf(page),
      type: fields.type ?? page.category,
      author: fields.author ?? null,
      source: fields.source ?? null,
      sourceUrl: fields.source_url ?? null,
      postDate: fields.post_date ?? null,
      related: relatedOf(fields.related),
    };
  }

  async backlinks(slug: string): Promise<ResponseOf<'listBacklinks'>> {
    const snapshot = await this.pages.current();
    return { backlinks: snapshot.backlinks.get(findPage(snapshot, slug))?.map(mention) };
  }

  async bookmark(id: string): Promise<ResponseOf<'getBookmark'>> {
    const page = findPage(await this.pages.current(), `bookmark-${id.replace(/^bookmark-/, '')}`);
    return { ...mention(page), ...page.bookmark, wordCount: page.wordCount, lastModified: page.lastModified };
  }

  async search(query: string, limit: number): Promise<ResponseOf<'searchWiki'>> {
    const found = await this.pages.search(query, limit);
    return {
      results: found.map(({ page, score }) => ({
        ...mention(page),
        excerpt: excerptOf(page.body(), query),
        score,
      })),
    };
  }

  async graph(): Promise<ResponseOf<'getWikiGraph'>> {
    const { pages, targets, backlinks } = await this.pages.current();
    return {
      nodes: [...pages.values()].map((page) => ({
        id: page.slug,
        title: page.title,
        category: page.category,
        quality: qualityOf(page),
        backlinkCount: backlinks.get(page)?.length ?? 0,
      })),
      edges: [...targets].flatMap(([page, linked]) =>
        linked.map(({ slug }) => ({ source: page.slug, target: slug })),
      ),
    };
  }
}

/** Written either as slugs, or as tables that each hold a `slug`. */
function relatedOf(field = ''): string[] {
  const slugs = [...field.matchAll(/"slug":"([^"]+)"/g)].map(([, slug = '']) => slug);
  return slugs.length > 0 ? slugs : listOf(field);
}
