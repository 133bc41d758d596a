import { messageOf } from './errors.ts';

/** Deeper values overflow the stack when they are written out again, and a few megabytes of `[` fill the heap. */
const MAX_LEVELS = 100;

const MISTAKES: [RegExp, string][] = [
  [/[“”‘’]/, 'curly quotes. Replace them with straight ones.'],
  [/\u00a0/, 'a non-breaking space. Replace it with an ordinary one.'],
  [/`/, 'a ``` line that was copied with it. Remove those.'],
  [/[/#]/, 'a comment, which JSON does not allow. Remove it.'],
];

/** `JSON.parse` for text that a person or another program wrote. */
export function parseJsonText(text: string): unknown {
  requireShallowJson(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(describeMistake(text) ?? withLine(messageOf(error), text));
  }
}

/** The JSON in a model's answer, which may have a code block or a sentence around it. Undefined if there is none. */
export function findJson(text: string): unknown {
  const fenced = /```(?:json)?\n([\s\S]*?)(?:\n```|$)/.exec(text)?.[1];
  const widest = text.slice(text.search(/[{[]/), Math.max(text.lastIndexOf('}'), text.lastIndexOf(']')) + 1);
  for (const candidate of [text, fenced, widest, text.slice(text.indexOf('{'), text.lastIndexOf('}') + 1)]) {
    try {
      return parseJsonText(candidate ?? '');
    } catch {
      // The next candidate may be it.
    }
  }
  return undefined;
}

/** JSON leaves Unicode's line and paragraph separators as they are, and a newer Node's `readline` ends a line at each. */
export function onOneLine(json: string): string {
  return json.replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029');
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

/** The parser would only quote the character, with no line. */
function describeMistake(text: string): string | undefined {
  const mistakeIn = (character: string): string | undefined =>
    MISTAKES.find(([pattern]) => pattern.test(character))?.[1];
  const position = findOutsideStrings(text, (character) => mistakeIn(character) !== undefined);
  return position === -1
    ? undefined
    : `Line ${lineAt(text, position)} has ${mistakeIn(text.charAt(position))}`;
}

function withLine(message: string, text: string): string {
  return message
    .replace(/at position (\d+).*/, (_, position) => `on line ${lineAt(text, Number(position))}`)
    .replace(/\s+/g, ' ');
}

function lineAt(text: string, position: number): number {
  let line = 1;
  for (let index = 0; index < position; index++) if (text[index] === '\n') line++;
  return line;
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
