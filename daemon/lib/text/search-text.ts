import { truncate } from '../../text.ts';

const MAX_QUERY_LENGTH = 1000;
const MAX_TERMS = 32;
const EXCERPT_LENGTH = 240;
const EXCERPT_LEAD = 60;

/** Kana, Han and Thai, which are written without spaces between words. */
const UNSPACED = /[\u0e01-\u0e30\u3040-\u30ff\u3400-\u9fff]/g;

/** Each character of an unspaced script becomes a word, so that any run of them can be found as a phrase. */
export function searchableText(text: string): string {
  return text.normalize('NFC').replace(UNSPACED, ' $& ');
}

function termsOf(query: string): string[] {
  const terms = truncate(query, MAX_QUERY_LENGTH).toWellFormed().replaceAll('\0', ' ').split(/\s+/);
  return [...new Set(terms.filter((term) => /[\p{L}\p{N}]/u.test(term)))].slice(0, MAX_TERMS);
}

/**
 * FTS5 expressions for any text, strictest first: all the words, words that start so, any of the words.
 * Each word is quoted, so nothing in it is syntax.
 */
export function matchExpressions(query: string): string[] {
  const phrases = termsOf(query).map((term) => `"${searchableText(term).replaceAll('"', ' ')}"`);
  if (phrases.length === 0) return [];

  const starts = phrases.map((phrase) => (phrase.length > 4 ? `${phrase}*` : phrase));
  return [...new Set([phrases.join(' '), starts.join(' '), phrases.join(' OR ')])];
}

/** The text around the first place where the longest word of the query that it holds occurs. */
export function excerptOf(body: string, query: string): string {
  const text = body.normalize('NFC');
  const folded = fold(text);
  const words = termsOf(query).flatMap((term) => fold(term.normalize('NFC')).match(/[\p{L}\p{N}]+/gu) ?? []);

  // The index matches by stem, so a word may occur with another ending.
  const stems = words.map((word) => word.slice(0, Math.max(3, word.length - 3)));
  const candidates = [words, stems].flatMap((list) => list.toSorted((a, b) => b.length - a.length));
  const found = candidates.find((word) => folded.includes(word));
  const position = found === undefined ? 0 : folded.indexOf(found);

  const start = Math.max(position - EXCERPT_LEAD, text.lastIndexOf('\n', position) + 1);
  const excerpt = text
    .slice(start, start + EXCERPT_LENGTH)
    .toWellFormed()
    .replace(/\s+/g, ' ')
    .trim();
  const startsMidLine = start > 0 && text[start - 1] !== '\n';
  return `${startsMidLine ? '…' : ''}${excerpt}${start + EXCERPT_LENGTH < text.length ? '…' : ''}`;
}

/** Lower case without accents, with every character at its old position. */
function fold(text: string): string {
  return text.replace(/[\u00c0-\u024f]/g, (letter) => letter.normalize('NFD').charAt(0)).toLowerCase();
}
