import {
  CORE_SCHEMA,
  constructFromEvents,
  EVENT_ID,
  type Event,
  FAILSAFE_SCHEMA,
  parseEvents,
  SCALAR_STYLE,
  YAMLException,
} from 'js-yaml';
import { formatBytes } from '../../limits.ts';

/** Holds with every alias written out too, since a few of them can stand for gigabytes. */
const MAX_LENGTH = 1024 * 1024;
const MAX_LEVELS = 20;
const MAX_ALIASES = 100;

/** The library's depth is up to two more than the levels that are written. */
const PARSING = { maxDepth: MAX_LEVELS + 2 };

/** The places where a space is syntax: the indent, after a key or a comma, before a comment, and a line's end. */
const SPACING =
  /(?:[,[{][ \u00a0]*|^[ \u00a0-]*)(?:[\w-]{1,100}:[ \u00a0]+)?|(?<![ \u00a0])[ \u00a0]+(?=#\s|$)/gm;
const CURLY_QUOTED = /“([^“”"\n]*)”|‘((?:[^‘’'\n]|’(?=\p{L}))*)’/uy;

/** What may be wrong with a line that looks right. */
const HINTS: [RegExp, string][] = [
  [/^```/, ', whose ``` marks were copied with it and need to go'],
  [/\t/, ', whose tabs need to be spaces'],
  [/[“‘]/, ', whose curly quotes may need to be straight'],
];

export interface YamlOptions {
  /** Reads `no` and `1.0` as text too. */
  isAllText?: boolean;
  maxAliases?: number;
  /** The number that the text's first line has in its file. */
  firstLine?: number;
}

/** Reads the first document, if there is one. An error's message is a clause that names the cause and the line. */
export function parseYaml(written: string, options: YamlOptions = {}): unknown {
  const { isAllText, maxAliases = MAX_ALIASES, firstLine = 1 } = options;
  try {
    const { source, events } = scan(written);
    if (lengthWrittenOut(source, events) > MAX_LENGTH)
      throw new Error(`its aliases stand for more than ${formatBytes(MAX_LENGTH)}`);

    const schema = isAllText ? FAILSAFE_SCHEMA : CORE_SCHEMA;
    return constructFromEvents(events, { source, schema, maxAliases })[0];
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error;

    const index = error.mark?.line ?? 0;
    const line = written.split('\n', index + 1)[index] ?? '';
    const hint = HINTS.find(([pattern]) => pattern.test(line))?.[1] ?? '';
    const reason = error.reason.replace(
      /^nesting exceeded.*/,
      `it is nested more than ${MAX_LEVELS} levels deep`,
    );
    throw new Error(`${reason} on line ${firstLine + index}${hint}`);
  }
}

/** The text as `parseYaml` takes it, with plain spaces and straight quotes where an editor has put others. */
export function plainYaml(written: string): string {
  return scan(written).source;
}

function scan(written: string): { source: string; events: Event[] } {
  if (written.length > MAX_LENGTH)
    throw new Error(`it is over the ${formatBytes(MAX_LENGTH)} limit for YAML`);

  const source = /[“‘\u00a0]/.test(written) ? withPlainSyntax(written) : written;
  return { source, events: parseEvents(source, PARSING) };
}

/** To YAML, curly quotes are part of the value that they enclose, and a pattern that held them would match nothing. */
function withPlainSyntax(written: string): string {
  const spaced = written.replace(SPACING, (spacing) => spacing.replaceAll('\u00a0', ' '));
  let text = '';
  for (const event of parseEvents(spaced, PARSING)) {
    if (event.type !== EVENT_ID.SCALAR || event.valueStart < text.length) continue;

    const value = written.slice(event.valueStart, event.valueEnd);
    CURLY_QUOTED.lastIndex = event.valueStart;
    const [quoted = '', double, single] =
      (event.style === SCALAR_STYLE.PLAIN && CURLY_QUOTED.exec(written)) || [];

    text += spaced.slice(text.length, event.valueStart);
    if (quoted && quoted.length >= value.length) text += double === undefined ? `'${single}'` : `"${double}"`;
    // Within a value's one line, no space is syntax.
    else if (!value.includes('\n') && event.style < SCALAR_STYLE.LITERAL_BLOCK) text += value;
  }
  return text + spaced.slice(text.length);
}

function lengthWrittenOut(source: string, events: Event[]): number {
  const lengths = new Map<string, number>();
  const open: { anchor: string; start: number }[] = [];
  let total = 0;

  for (const event of events) {
    const anchor = 'anchorStart' in event ? source.slice(event.anchorStart, event.anchorEnd) : '';
    if (event.type === EVENT_ID.ALIAS) {
      total += lengths.get(anchor) ?? 0;
    } else if (event.type === EVENT_ID.SCALAR) {
      const length = Math.max(1, event.valueEnd - event.valueStart);
      lengths.set(anchor, length);
      total += length;
    } else if (event.type === EVENT_ID.POP) {
      const closed = open.pop();
      // Unless something inside it has taken the name over.
      if (closed && lengths.get(closed.anchor) === Infinity) lengths.set(closed.anchor, total - closed.start);
    } else {
      // An alias inside what it stands for has no end.
      lengths.set(anchor, Infinity);
      open.push({ anchor, start: total++ });
    }
    if (total > MAX_LENGTH) break;
  }
  return total;
}
