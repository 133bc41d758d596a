import { messageOf } from './errors.ts';

/** Deeper values overflow the stack when they are written out again, and a few megabytes of `[` fill the heap. */
const MAX_LEVELS = 100;

const MISTAKES: [RegExp, string][] = [
  [/[“”‘’]/, 'curly quotes. Replace them with straight ones.'],
  [/\u00a0/, 'a non-breaking space. Replace it with an ordinary one.'],
];

/** `JSON.parse` for text that a person or another program wrote. */
export function parseJsonText(text: string): unknown {
  requireShallowJson(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(describeMistake(text) ?? messageOf(error));
  }
}

export function requireShallowJson(text: string): void {
  let levels = 0;
  const tooDeep = findOutsideStrings(text, (character) => {
    if (character === '[' || character === '{') levels++;
    else if (character === ']' || character === '}') levels--;
    return levels > MAX_LEVELS;
  });
  if (tooDeep !== -1) throw new Error(`It is nested more than ${MAX_LEVELS} levels deep. Flatten it.`);
}

/** The parser would only quote the character, which looks like the right one. */
function describeMistake(text: string): string | undefined {
  const position = findOutsideStrings(text, (character) => character > '\x7f');
  const mistake = MISTAKES.find(([pattern]) => pattern.test(text.charAt(position)))?.[1];
  return mistake && `Line ${text.slice(0, position).split('\n').length} has ${mistake}`;
}

function findOutsideStrings(text: string, isWanted: (character: string) => boolean): number {
  let isInString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text.charAt(index);
    if (character === '"') isInString = !isInString;
    else if (isInString) index += character === '\\' ? 1 : 0;
    else if (isWanted(character)) return index;
  }
  return -1;
}
