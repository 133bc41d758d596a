import { join } from 'node:path';
import type { ResponseOf } from '../../daemon/http/operations.ts';
import { parseRecord } from '../../daemon/lib/files/json-lines.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import { localDate } from '../../daemon/time-zone.ts';
import { writeFileAtomically } from '../../daemon/write-file.ts';
import { listOf } from './bookmarks.ts';
import { DOMAINS, findPage, type Page, type Pages, qualityOf } from './pages.ts';
import type { KnowledgeNote } from './responses.ts';

const TOP_TAGS = 20;

function describe(page: Page): KnowledgeNote {
  const { name: slug, title, category, group, fields } = page;
  return {
    domain: group.toLowerCase(),
    slug,
    title,
    type: fields.type ?? category,
    quality: qualityOf(page),
    tags: listOf(fields.tags),
    created: fields.created ?? null,
    updated: fields.updated ?? null,
  };
}

function averageQuality(notes: Page[]): number {
  const rated = notes.flatMap((note) => qualityOf(note) ?? []);
  return Math.round((10 * rated.reduce((sum, quality) => sum + quality, 0)) / (rated.length || 1)) / 10;
}

/** The notes under MEMORY/KNOWLEDGE. */
export class Knowledge {
  private readonly context: ModuleContext;
  private readonly pages: Pages;

  constructor(context: ModuleContext, pages: Pages) {
    this.context = context;
    this.pages = pages;
  }

  async overview(): Promise<ResponseOf<'getKnowledge'>> {
    const notes = [...(await this.pages.current()).pages.values()].filter(
      ({ group, category }) => DOMAINS[group] === category,
    );
    const tagCounts = new Map<string, number>();
    for (const tag of notes.flatMap(({ fields }) => listOf(fields.tags)))
      tagCounts.set(tag, (tagCounts.get(tag) ?? 0) + 1);

    return {
      domains: Object.keys(DOMAINS).flatMap((name) => {
        const own = notes.filter(({ group }) => group === name);
        return own.length > 0 ? { name, count: own.length, avgQuality: averageQuality(own) } : [];
      }),
      notes: notes.map(describe),
      totalNotes: notes.length,
      avgQuality: averageQuality(notes),
      topTags: [...tagCounts]
        .sort((a, b) => b[1] - a[1])
        .slice(0, TOP_TAGS)
        .map(([tag, count]) => ({ tag, count })),
      lastHarvest: this.lastHarvest(),
    };
  }

  async note(domain: string, slug: string): Promise<ResponseOf<'getKnowledgeNote'>> {
    const page = findPage(await this.pages.current(), slug, domain);
    return { ...describe(page), content: readTextFile(page.filePath) ?? '' };
  }

  async save(domain: string, slug: string, content: string): Promise<ResponseOf<'saveKnowledgeNote'>> {
    const { filePath } = findPage(await this.pages.current(), slug, domain);
    const updated = localDate(this.context.clock.now(), this.context.timezone);
    const dated = content.replace(/^---\r?\n.*?\n---/s, (header) =>
      header.replace(/^updated:.*$/m, `updated: ${updated}`),
    );
    await writeFileAtomically(filePath, dated);
    return { ok: true, updated };
  }

  private lastHarvest(): unknown {
    try {
      const path = join(this.context.paths.root, 'MEMORY/KNOWLEDGE/.harvest-state.json');
      return parseRecord(readTextFile(path) ?? '')?.lastHarvest || null;
    } catch {
      return null;
    }
  }
}
