import { findHiddenSpans, mayHideText } from '../../../daemon/lib/formats/hidden-text.ts';
import { truncate } from '../../../daemon/text.ts';
import { baseName } from '../tree.ts';
import { type Block, PRIVATE_MARK, splitBlocks } from './blocks.ts';
import { readDetails } from './details.ts';
import { guessInterviewPhase } from './guesses.ts';
import { type Item, MAX_ITEMS, readItems } from './items.ts';
import { mayHideLinks, publicBlocks } from './public-blocks.ts';
import { type Summary, summarise } from './summary.ts';
import { scanWords } from './words.ts';

const PREVIEW_LENGTH = 240;
const PREVIEW_LINES = 3;
const PREVIEW_ITEMS = 5;

export interface Outline {
  title: string;
  preview: string;
}

/** All that a file's own text says. It does not depend on the date or on any other file. */
export interface Document extends Summary, Outline {
  interview_phase: number | null;
  updated: string | null;
  items: Item[] | null;
  generated: boolean;
  frontmatter_raw: Record<string, string>;
  /** The outline without what is private, where that differs. */
  public_outline?: Outline & { word_count: number; items: Item[] | null };
  warnings: string[];
}

/** `readProblem` is for a file whose text could not be had at all. */
export function parseDocument(
  path: string,
  text: string,
  readProblem?: string,
): { document: Document; body: string } {
  const { summary, written, fields, body } = summarise(path, text, readProblem);
  const details = readDetails(written, fields);
  const isCollection = summary.kind === 'collection';
  const hidesSomething = PRIVATE_MARK.test(body) || mayHideText(body) || mayHideLinks(body);
  const blocks = isCollection || hidesSomething ? splitBlocks(body) : [];
  const items = isCollection ? readItems(blocks) : null;
  if (items?.length === MAX_ITEMS)
    details.warnings.push(`Only the first ${MAX_ITEMS} items are listed. Split the file up.`);
  const lastHidden = hidesSomething ? findHiddenSpans(body).at(-1) : undefined;
  if (lastHidden?.isClosed === false)
    details.warnings.push(
      `A ${lastHidden.opener} is never closed, so all that follows it stays private. Close it, or put it in backticks.`,
    );

  const document: Document = Object.assign(outlineOf(path, body, items), summary, {
    interview_phase: details.phase ?? guessInterviewPhase(path, summary.category),
    updated: details.updated ?? null,
    items,
    // Broken frontmatter must not lift the protection.
    generated: details.isGenerated || (summary.problem !== null && /^generated:\s*true\b/im.test(text)),
    frontmatter_raw: details.raw,
    public_outline: hidesSomething ? publicOutline(path, blocks, isCollection) : undefined,
    warnings: details.warnings,
  });
  return { document, body };
}

function publicOutline(path: string, blocks: Block[], isCollection: boolean): Document['public_outline'] {
  const shown = publicBlocks(blocks);
  const text = shown.flatMap(({ lines }) => lines).join('\n');
  const items = isCollection ? readItems(shown) : null;
  return { ...outlineOf(path, text, items), word_count: scanWords(text).words, items };
}

function outlineOf(path: string, body: string, items: Item[] | null): Outline {
  const heading = /^#[ \t\u00a0]+(\S.*)/m.exec(body)?.[1];
  const preview = items?.length
    ? items
        .slice(0, PREVIEW_ITEMS)
        .map(({ name, creator }) => (creator ? `${name} — ${creator}` : name))
        .join(' · ')
    : truncate(firstLines(body).join(' '), PREVIEW_LENGTH);

  return { title: heading ? truncate(heading.trim(), PREVIEW_LENGTH) : baseName(path), preview };
}

function firstLines(body: string): string[] {
  const lines: string[] = [];
  for (let start = 0; start < body.length && lines.length < PREVIEW_LINES; ) {
    const end = body.indexOf('\n', start) + 1 || body.length;
    const line = body.slice(start, end).trim();
    if (line !== '' && !line.startsWith('#')) lines.push(line);
    start = end;
  }
  return lines;
}
