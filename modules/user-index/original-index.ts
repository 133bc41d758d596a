import { isoTime } from '../../daemon/clock.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import type { FileFilter, IndexCache } from './cache.ts';
import { type Entries, PAGE_SIZE, type Totals } from './entries.ts';
import type { Document } from './parse/document.ts';
import { toFeedEntry } from './publish.ts';
import type { Entry, IndexStats } from './responses.ts';

const CATEGORIES = ['identity', 'voice', 'mind', 'taste', 'shape', 'ops', 'domain', 'unknown'];
const KINDS = ['collection', 'narrative', 'reference', 'index', 'metric', 'unknown'];

type Groups = Totals['groups'];
type JsonParts = AsyncGenerator<string>;

/**
 * The index in the original's JSON shape. That holds each entry three times over, tens of megabytes for
 * a large tree, so it is produced in parts and never held whole.
 */
export class OriginalIndex {
  private readonly context: ModuleContext;
  private readonly cache: IndexCache;
  private readonly entries: Entries;

  constructor(context: ModuleContext, cache: IndexCache, entries: Entries) {
    this.context = context;
    this.cache = cache;
    this.entries = entries;
  }

  stats(): IndexStats {
    const { groups } = this.entries.totals();
    const byKind = new Map(KINDS.map((name) => [name, 0]));
    for (const { kind, count } of groups) byKind.set(kind, (byKind.get(kind) ?? 0) + count);

    const count = sum(groups, 'count');
    return {
      total_files: count,
      total_size_bytes: sum(groups, 'size'),
      avg_completeness: averageCompleteness(groups),
      by_kind: Object.fromEntries(byKind),
      by_publish: this.entries.countByPublish(),
      frontmatter_coverage: count === 0 ? 0 : Math.round((100 * (count - sum(groups, 'inferred'))) / count),
    };
  }

  async *everything(): JsonParts {
    const { clock, paths } = this.context;
    yield `{${members({ version: '1.0.0', generated_at: isoTime(clock.now()), user_dir: paths.user })},"files":`;
    yield* this.array({});

    let separator = ',"by_category":{';
    for (const category of new Set([...CATEGORIES, ...this.cache.categories()])) {
      yield `${separator}${JSON.stringify(category)}:`;
      yield* this.array({ category });
      separator = ',';
    }

    yield '},"domains":';
    yield* this.domains();
    yield ',"publish_feed":';
    yield* this.publishFeed();
    yield ',"stale_queue":';
    yield* this.staleQueue();
    yield ',"interview_gaps":';
    yield* this.interviewGaps();
    yield `,${members({ stats: this.stats() })}}`;
  }

  publishFeed(): JsonParts {
    return this.array({ candidates: 'publish' }, toFeedEntry);
  }

  async *staleQueue(): JsonParts {
    const overdue: { path: string; days: number }[] = [];
    for await (const page of this.entries.pages({ candidates: 'stale' })) {
      for (const { entry } of page) {
        if (entry.overdue_review) overdue.push({ path: entry.path, days: entry.staleness_days });
      }
    }
    overdue.sort((a, b) => b.days - a.days);

    const { entries } = this;
    yield* jsonArray(
      (async function* () {
        for (let start = 0; start < overdue.length; start += PAGE_SIZE) {
          yield overdue.slice(start, start + PAGE_SIZE).map(({ path }) => entries.get(path));
        }
      })(),
    );
  }

  async *interviewGaps(): JsonParts {
    const gaps: Pick<Entry, 'path' | 'interview_phase'>[] = [];
    for await (const page of this.entries.pages({ candidates: 'gaps' })) {
      gaps.push(
        ...page.map(({ entry: { path, has_tbd, completeness, interview_phase } }) => ({
          path,
          reason: has_tbd ? 'contains TBD markers' : `low completeness (${completeness})`,
          interview_phase,
        })),
      );
    }
    yield JSON.stringify(gaps.sort((a, b) => (a.interview_phase ?? 9) - (b.interview_phase ?? 9)));
  }

  private async *domains(): JsonParts {
    const { groups, readmePaths } = this.entries.totals();
    const byName = new Map<string, Groups>();
    for (const group of groups) {
      const name = group.folder.split('/', 1)[0];
      if (name) byName.get(name)?.push(group) ?? byName.set(name, [group]);
    }

    yield '[';
    let separator = '';
    for (const [name, own] of [...byName].sort(([a], [b]) => (a.toLowerCase() < b.toLowerCase() ? -1 : 1))) {
      const summary = {
        name,
        readme_path: readmePaths.get(name) ?? null,
        file_count: sum(own, 'count'),
        total_size_bytes: sum(own, 'size'),
        avg_completeness: averageCompleteness(own),
      };
      yield `${separator}{${members(summary)},"files":`;

      let anyOverdue = false;
      yield* this.array({ folder: name }, (entry) => {
        anyOverdue ||= entry.overdue_review;
        return entry;
      });
      yield `,"any_overdue":${anyOverdue}}`;
      separator = ',';
    }
    yield ']';
  }

  private array(
    filter: FileFilter,
    pick: (entry: Entry, document: Document) => unknown = (entry) => entry,
  ): JsonParts {
    const pages = this.entries.pages(filter);
    return jsonArray(
      (async function* () {
        for await (const page of pages) yield page.map(({ entry, document }) => pick(entry, document));
      })(),
    );
  }
}

/** Leaves out what is undefined. */
async function* jsonArray(pages: AsyncIterable<unknown[]>): JsonParts {
  let separator = '[';
  for await (const page of pages) {
    const items = page.filter((item) => item !== undefined);
    if (items.length === 0) continue;

    yield separator + JSON.stringify(items).slice(1, -1);
    separator = ',';
  }
  yield separator === '[' ? '[]' : ']';
}

function members(object: object): string {
  return JSON.stringify(object).slice(1, -1);
}

function sum(groups: Groups, key: 'count' | 'size' | 'completeness' | 'inferred'): number {
  return groups.reduce((total, group) => total + group[key], 0);
}

function averageCompleteness(groups: Groups): number {
  return Math.round(sum(groups, 'completeness') / (sum(groups, 'count') || 1));
}
