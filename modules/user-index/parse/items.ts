import { mayHideText } from '../../../daemon/lib/formats/hidden-text.ts';
import { type Block, itemText, PRIVATE_MARK, splitBlocks } from './blocks.ts';

export interface Item {
  name: string;
  creator?: string;
  rating?: number;
  notes?: string;
  private?: true;
}

/** Each entry carries all of its items, so a longer list would hold up the daemon whenever it is read. */
export const MAX_ITEMS = 5000;

const EVERY_PRIVATE_MARK = new RegExp(`\\\\?${PRIVATE_MARK.source}`, 'gi');
const BOLD_NAME = /^(\*\*|__)(.+?)\1(?!\*)/;
const DASH = / ?[—–―] ?| --? /;
const LEADING_DASH = /^(?:[—–―]|--?) ?/;
const RATING =
  /(?:[★⭐]\uFE0F? ?(\d{1,3}(?:[.,]\d{1,2})?)(?:\/10)?|(?<![\d.,])(\d{1,3}(?:[.,]\d{1,2})?)★)(?!\d)/;

/** Outside a comment or a fence, such a line is an item whatever stands around it. */
const SURE_ITEM = /\n[-*+] [*_]{0,2}[\dA-Za-z\u00c0-\u167f]/g;

interface WrittenItem {
  text: string;
  notes: string[];
  isPrivate: boolean;
}

export function readItems(blocks: Block[]): Item[] {
  return findItems(blocks, MAX_ITEMS).map(({ text, notes, isPrivate }) => {
    const item = readItem(text);
    if (notes.length > 0) item.notes = [item.notes, ...notes].filter(Boolean).join(' · ');
    if (isPrivate) item.private = true;
    return item;
  });
}

/** A long list need not be parsed to know that it is long. */
export function countItems(body: string, atMost: number): number {
  const isPlain = !mayHideText(body) && !body.includes('```') && !body.includes('~~~');
  if (isPlain && (body.match(SURE_ITEM)?.length ?? 0) >= atMost) return atMost;
  return findItems(splitBlocks(body), atMost).length;
}

/** A plain bullet or a paragraph under an item is a note on it. */
function findItems(blocks: Block[], atMost: number): WrittenItem[] {
  const items: WrittenItem[] = [];
  const itemOf = new Map<Block | undefined, WrittenItem>();

  for (const block of blocks) {
    const parent = itemOf.get(block.parent);
    if (items.length === atMost) break;
    if (block.type !== 'item' && !(block.type === 'text' && parent)) continue;

    const text = cleanText(block);
    if (text === '') continue;

    const { isPrivate } = block;
    if (
      parent?.isPrivate === isPrivate &&
      (block.type === 'text' || !(BOLD_NAME.test(text) || RATING.test(text)))
    ) {
      parent.notes.push(text);
      itemOf.set(block, parent);
    } else {
      const item = { text, notes: [], isPrivate };
      items.push(item);
      itemOf.set(block, item);
    }
  }
  return items;
}

/** With single spaces, and without its private mark or check box. */
function cleanText(block: Block): string {
  const text = block.isPrivate ? itemText(block).replace(EVERY_PRIVATE_MARK, '') : itemText(block);
  return text
    .replace(/\s{2,}|[^\S ]/g, ' ')
    .trim()
    .replace(/^\[[ xX]\] /, '');
}

/** `**Name** — Creator · ★8.5 · notes`, where all but the name is optional and what fits nowhere is a note. */
function readItem(text: string): Item {
  const bold = BOLD_NAME.exec(text);
  const nameEnd = bold ? bold[0].length : firstMatch(text, [DASH, /[·•]/, RATING]);
  const name = (bold?.[2] ?? text.slice(0, nameEnd)).trim().replace(/:$/, '');
  if (name === '') return { name: text };

  const rest = text.slice(nameEnd).trim();
  const rated = RATING.exec(rest);
  const [first = '', ...others] = rest.replace(RATING, '·').split(/[·•]/);
  const creator = LEADING_DASH.test(first) ? tidy(first) : '';
  const notes = [...(creator ? [] : [first]), ...others].map(tidy).filter(Boolean).join(' · ');

  return {
    name,
    ...(creator && { creator }),
    ...(rated && { rating: Number((rated[1] ?? rated[2] ?? '').replace(',', '.')) }),
    ...(notes && { notes }),
  };
}

function firstMatch(text: string, patterns: RegExp[]): number {
  return Math.min(...patterns.map((pattern) => pattern.exec(text)?.index ?? text.length));
}

/** Drops the separator that is left at either end of a part. */
function tidy(part: string): string {
  return part
    .trim()
    .replace(/^(?:[—–―:,|]|--?(?!\d)) ?/, '')
    .replace(/ ?[—–―,|]$| --?$/, '');
}
