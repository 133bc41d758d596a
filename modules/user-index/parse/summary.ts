import { conflictMarkerLine } from '../../../daemon/lib/files/conflict-copies.ts';
import { splitFrontmatter } from '../../../daemon/lib/formats/frontmatter.ts';
import { type Publish, readSchemaFields, type SchemaFields, type Written } from './fields.ts';
import { guessType } from './guesses.ts';
import { countItems } from './items.ts';
import { scanWords } from './words.ts';

const GAP_BELOW_COMPLETENESS = 40;

const SUBHEADING = /^#{2,6}[ \t]/my;

/** More items than this earn no more points. */
const SCORED_ITEMS = 10;

const STRAY_PUBLISH_WARNING =
  '"publish" stands outside the frontmatter, so the file stays private. Put it between the --- lines at the top.';

/** What the totals and the filters need to know of a file. It is much quicker to get than the whole document. */
export interface Summary {
  category: string;
  kind: string;
  /** Null when the file leaves it to its folder. */
  own_publish: Publish | null;
  review_cadence_days: number;
  completeness: number;
  has_tbd: boolean;
  word_count: number;
  inferred: boolean;
  /** Why the file could not be understood. Such a file is never published. */
  problem: string | null;
  /** It holds the markers of an unfinished merge. */
  is_unmerged: boolean;
}

export interface Reading {
  summary: Summary;
  written: Written;
  fields: SchemaFields;
  body: string;
}

/** `readProblem` is for a file whose text could not be had at all. */
export function summarise(path: string, text: string, readProblem?: string): Reading {
  const { fields: written = {}, body, problem = readProblem } = splitFrontmatter(text);
  const fields = readSchemaFields(written);

  const inferred = !fields.category && !fields.kind;
  const { category, kind } = inferred
    ? guessType(path)
    : { category: fields.category ?? 'unknown', kind: fields.kind ?? 'unknown' };

  // A `publish:` line that did not end up in the frontmatter still shows that the user meant to decide.
  const hasStrayPublish = !fields.publish && !problem && /^[ \t]*publish[ \t]*[:=]/im.test(body);
  if (hasStrayPublish) fields.warnings.push(STRAY_PUBLISH_WARNING);

  const { words, hasPlaceholder } = scanWords(body);
  const content = {
    words,
    items: kind === 'collection' ? countItems(body, SCORED_ITEMS) : 0,
    headings: kind === 'narrative' ? countSubheadings(body) : 0,
    hasPlaceholder,
  };
  const summary: Summary = {
    category,
    kind,
    own_publish: problem || hasStrayPublish ? 'false' : (fields.publish ?? null),
    review_cadence_days: fields.cadenceDays ?? 0,
    completeness: scoreCompleteness(written, fields, content),
    has_tbd: hasPlaceholder,
    word_count: words,
    inferred,
    problem: problem ?? null,
    is_unmerged: conflictMarkerLine(text) !== undefined,
  };
  return { summary, written, fields, body };
}

/** Whether the interview should ask about the file. */
export function isGap({ has_tbd, completeness }: Summary): boolean {
  return has_tbd || completeness < GAP_BELOW_COMPLETENESS;
}

function countSubheadings(body: string): number {
  let count = 0;
  for (let start = body.indexOf('##'); start !== -1; start = body.indexOf('##', start + 2)) {
    SUBHEADING.lastIndex = start;
    if (SUBHEADING.test(body)) count++;
  }
  return count;
}

/** The original's scale, so that a tree keeps the scores it had. */
function scoreCompleteness(
  written: Written,
  fields: SchemaFields,
  {
    words,
    items,
    headings,
    hasPlaceholder,
  }: { words: number; items: number; headings: number; hasPlaceholder: boolean },
): number {
  const frontmatter =
    points(fields.category, 10) +
    points(fields.kind, 10) +
    points(written.publish, 5) +
    points(fields.updated, 10);
  const length = points(words > 20, 15) + points(words > 100, 15) + points(words > 300, 10);
  const structure =
    points(items >= 3, 15) +
    points(items >= SCORED_ITEMS, 10) +
    points(headings >= 2, 10) +
    points(headings >= 5, 10);
  return Math.max(0, frontmatter + length + structure - points(hasPlaceholder, 6));
}

function points(earned: unknown, value: number): number {
  return earned ? value : 0;
}
