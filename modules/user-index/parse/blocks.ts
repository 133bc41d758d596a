import { findHiddenSpans } from '../../../daemon/lib/formats/hidden-text.ts';

/** `(private)`, in any brackets or emphasis, and with a remark as in `(private: a gift)`. */
export const PRIVATE_MARK =
  /[([（]\s{0,3}[*_]{0,2}private[*_]{0,2}(?:\s{0,3}[:,;!—–-][^)\]）\n]{0,200})?\s{0,3}\\?[)\]）]/i;

const BULLET = /^\s*(?:[-*+•◦▪–—]|\d{1,9}[.)])(?:\s+|$)/;
const RULE = /^\s*(?:[-*_] ?){3,40}\s*$/;
const HEADING = /^ {0,3}(#{1,6})(?:\s|$)/;
const UNDERLINE = /^ {0,3}(=+|-{2,})\s*$/;
const FENCE = /^\s*(`{3,}|~{3,})/;

/** A list item with its continuation lines, a paragraph, a heading or a fenced block. */
export interface Block {
  type: 'item' | 'text' | 'heading' | 'code';
  lines: string[];
  /** The list item that it is nested under. */
  parent: Block | undefined;
  /** Marked `(private)`, or under an item or a heading that is. */
  isPrivate: boolean;
}

/** The text of a list item, on one line and without its bullet. */
export function itemText({ lines }: Block): string {
  return lines.join(' ').replace(BULLET, '');
}

/**
 * Splits Markdown into as much structure as items and privacy need. Where a full parser would have to
 * judge, this errs towards private: anything indented further than an item belongs to it.
 */
export function splitBlocks(body: string): Block[] {
  const { text, unclosed } = withoutComments(body);
  // Nothing after a comment that is never closed is shown either. It stays in the index, as private.
  const hidden = blocksOf(unclosed);
  for (const block of hidden) block.isPrivate = true;
  return blocksOf(text).concat(hidden);
}

function blocksOf(text: string): Block[] {
  const blocks: Block[] = [];
  const openItems: { block: Block; indent: number }[] = [];
  let current: Block | undefined;
  let fence: string | undefined;

  for (const line of text.split('\n')) {
    if (fence !== undefined) {
      current?.lines.push(line);
      if (line.trim().startsWith(fence)) [fence, current] = [undefined, undefined];
      continue;
    }
    if (line.trim() === '') {
      current = undefined;
      continue;
    }

    if (current?.type === 'text' && UNDERLINE.test(line)) {
      current.type = 'heading';
      current.lines.push(line);
      current = undefined;
      continue;
    }

    fence = FENCE.exec(line)?.[1];
    const isRule = RULE.test(line);
    const type = typeOfLine(line, fence !== undefined, isRule);
    if (current && type === 'text' && !isRule) {
      current.lines.push(line);
      continue;
    }

    const indent = line.slice(0, line.search(/\S/)).replaceAll('\t', '    ').length;
    while ((openItems.at(-1)?.indent ?? -1) >= indent) openItems.pop();

    const block: Block = { type, lines: [line], parent: openItems.at(-1)?.block, isPrivate: false };
    blocks.push(block);
    if (type === 'item') openItems.push({ block, indent });
    current = type === 'heading' || isRule ? undefined : block;
  }

  markPrivate(blocks);
  return blocks;
}

function typeOfLine(line: string, opensFence: boolean, isRule: boolean): Block['type'] {
  if (opensFence) return 'code';
  if (HEADING.test(line)) return 'heading';
  return !isRule && BULLET.test(line) ? 'item' : 'text';
}

function markPrivate(blocks: Block[]): void {
  let privateLevel: number | undefined;
  let isUnderPrivateLabel = false;

  for (const block of blocks) {
    const isMarked = block.lines.some((line) => PRIVATE_MARK.test(line));
    if (block.type === 'heading') {
      const level =
        HEADING.exec(block.lines[0] ?? '')?.[1]?.length ?? (block.lines.at(-1)?.includes('=') ? 1 : 2);
      if (level <= (privateLevel ?? 6)) privateLevel = isMarked ? level : undefined;
    }
    // A marked paragraph introduces the list after it, unless it only quotes the mark, as a note on the format does.
    if (block.type !== 'item' && !block.parent) {
      isUnderPrivateLabel = block.lines.some((line) => PRIVATE_MARK.test(line.replace(/`[^`]{0,200}`/g, '')));
    }
    block.isPrivate =
      isMarked || isUnderPrivateLabel || privateLevel !== undefined || block.parent?.isPrivate === true;
  }
}

/** A comment is not shown where Markdown is rendered, so it is no item and is never published. */
function withoutComments(body: string): { text: string; unclosed: string } {
  const parts: string[] = [];
  let position = 0;
  for (const { start, end, opener, content, isClosed } of findHiddenSpans(body)) {
    const before = body.slice(position, start);
    if (!isClosed) return { text: parts.join('') + before, unclosed: content };

    const [firstLine = ''] = content.split('\n', 1);
    const marksItsLine = PRIVATE_MARK.test(firstLine) || /^private$/i.test(content.trim());
    // A blank line in its place would end a private paragraph early. An HTML comment does end a paragraph.
    const lineBreak = before.lastIndexOf('\n');
    const fillsItsLines =
      opener !== '<!--' && lineBreak !== -1 && before.slice(lineBreak).trim() === '' && body[end] === '\n';

    if (marksItsLine) parts.push(before, '(private)');
    else parts.push(fillsItsLines ? before.slice(0, lineBreak) : before);
    position = end;
  }
  return { text: parts.join('') + body.slice(position), unclosed: '' };
}
