import { namesBehind } from '../../daemon/lib/files/copy-names.ts';
import type { Document } from './parse/document.ts';
import type { Publish } from './parse/fields.ts';
import type { Entry, FeedEntry } from './responses.ts';
import { baseName, folderOf, foldName } from './tree.ts';

/** The schema keeps these private by default, so a file in them is published only by its own flag. */
const NEVER_INHERITING = ['health', 'finances', 'work', 'business'];

/** Any other frontmatter key may hold anything. */
const PUBLISHED_KEYS = ['category', 'kind', 'publish'];

/** What the files of a folder get when they set nothing: the flag of the nearest README that sets one. */
export function inheritedPublish(folder: string, readmeFlags: Map<string, Publish>): Publish {
  if (readmeFlags.size === 0 || neverInherits(folder)) return 'false';

  for (let current = folder; current !== ''; current = folderOf(current)) {
    const flag = readmeFlags.get(current);
    if (flag) return flag;
  }
  return 'false';
}

function neverInherits(folder: string): boolean {
  return namesBehind(folder.split('/', 1)[0] ?? '').some((name) => NEVER_INHERITING.includes(foldName(name)));
}

/** What may leave the machine. Each field is named here, so one that is added to entries stays private. */
export function toFeedEntry(entry: Entry, document: Document): FeedEntry | undefined {
  if (entry.publish === 'false') return undefined;

  const outline = document.public_outline ?? document;
  const { items } = outline;
  const isSummary = entry.publish === 'daemon-summary';

  return {
    path: entry.path,
    title: isSummary ? baseName(entry.path) : outline.title,
    category: entry.category,
    kind: entry.kind,
    publish: entry.publish,
    review_cadence_days: entry.review_cadence_days,
    interview_phase: entry.interview_phase,
    last_updated: /^\d{4}-\d\d-\d\d$/.test(entry.last_updated) ? entry.last_updated : null,
    last_updated_source: entry.last_updated_source,
    staleness_days: entry.staleness_days,
    overdue_review: entry.overdue_review,
    completeness: entry.completeness,
    has_tbd: entry.has_tbd,
    preview: isSummary ? '' : outline.preview,
    item_count: items?.length ?? null,
    items: isSummary ? null : items,
    word_count: outline.word_count,
    size_bytes: entry.size_bytes,
    inferred: entry.inferred,
    generated: entry.generated,
    frontmatter_raw: Object.fromEntries(
      Object.entries(entry.frontmatter_raw).filter(([key]) => PUBLISHED_KEYS.includes(key)),
    ),
  };
}
