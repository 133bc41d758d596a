import { truncate } from '../../text.ts';

/** More than this would bury the user's phone, and use up the service's daily allowance. */
const MAX_PARTS = 10;

export interface Limit {
  size: number;
  measure(text: string): number;
}

export interface SplitText {
  parts: string[];
  /** Whether the last part ends with a note in place of the rest. */
  isCut: boolean;
}

/** Splits text to fit a channel, between lines or words where it can, and never inside a character. */
export function splitText(text: string, limit: Limit | undefined, cutNote: string): SplitText {
  const parts: string[] = [];
  let rest = text;

  while (limit && limit.measure(rest) > limit.size) {
    if (parts.length === MAX_PARTS - 1) {
      const start = takePart(rest, { ...limit, size: limit.size - limit.measure(cutNote) });
      return { parts: [...parts, start + cutNote], isCut: true };
    }
    const part = takePart(rest, limit);
    // Services refuse, or replace, a message that is only white space.
    if (part.trim() !== '') parts.push(part);
    rest = part.trim() === '' ? rest.trimStart() : rest.slice(part.length);
  }

  return { parts: rest.trim() === '' ? parts : [...parts, rest], isCut: false };
}

function takePart(text: string, { size, measure }: Limit): string {
  let fits = 2;
  for (let tooLong = text.length + 1; tooLong - fits > 1; ) {
    const middle = (fits + tooLong) >> 1;
    if (measure(truncate(text, middle)) <= size) fits = middle;
    else tooLong = middle;
  }

  const longest = truncate(text, fits);
  const gap = ['\n', ' ']
    .map((mark) => longest.lastIndexOf(mark))
    .find((index) => index > longest.length / 2);
  if (gap !== undefined) return longest.slice(0, gap + 1);

  const characters = new Intl.Segmenter().segment(text.slice(0, longest.length + 2));
  return text.slice(0, characters.containing(longest.length)?.index || longest.length);
}
