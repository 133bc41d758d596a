import { isTable } from '../../config/conform.ts';
import { messageOf } from '../../errors.ts';
import { formatBytes } from '../../limits.ts';
import { parseYaml } from './yaml.ts';

const MAX_HEADER_LENGTH = 64 * 1024;

const OPENING = /^\s*-{3,}[ \t\u00a0]*\n/;
const CLOSING = /^[ \t\u00a0]*(?:-{3,}|\.{3})[ \t\u00a0]*$/m;
const CLOSING_HERE = new RegExp(CLOSING, 'my');
/** A key with its margin and its value, a comment, or a blank line. */
const PLAIN_LINE = /([ \t\u00a0]*)(\w[\w \u00a0.-]{0,99}):([^\n]*)\n|[^\S\n]*(?:#[^\n]*)?\n/y;
const KEY = /^[ \t\u00a0]*\w[\w \u00a0.-]{0,99}:/;
const BLANK_OR_COMMENT = /^\s*(#|$)/;
const QUOTED = /^(?:"([^"\\]*)"|'([^']*)'|“([^”\\]*)”|‘([^’]*)’)\s*(?:#.*)?$/;

export interface Frontmatter {
  /** Keys in snake case, every value a string. Undefined when the file has no frontmatter. */
  fields: Record<string, string> | undefined;
  body: string;
  /** Why the frontmatter cannot be trusted, if it cannot. */
  problem?: string;
}

interface Entry {
  key: string;
  value: string;
}

export function splitFrontmatter(text: string): Frontmatter {
  const opening = OPENING.exec(text)?.[0];
  if (opening === undefined) return { fields: undefined, body: text };
  return splitPlain(text, opening.length) ?? splitYaml(text, opening);
}

/**
 * Reads frontmatter that is only `key: value` lines, as nearly all is. This is faster than YAML, and
 * takes what people write but YAML refuses: a colon in a title, no space after the key, curly quotes.
 */
function splitPlain(text: string, start: number): Frontmatter | undefined {
  const entries: Entry[] = [];
  let margin: number | undefined;
  let end = start;

  PLAIN_LINE.lastIndex = start;
  for (let line = PLAIN_LINE.exec(text); line; line = PLAIN_LINE.exec(text)) {
    end = PLAIN_LINE.lastIndex;
    if (end - start > MAX_HEADER_LENGTH) return undefined;
    if (line[2] === undefined) continue;

    margin ??= line[1]?.length;
    const value = readPlainValue(line[3]?.trim() ?? '');
    if (value === undefined || line[1]?.length !== margin) return undefined;
    entries.push({ key: line[2], value });
  }

  CLOSING_HERE.lastIndex = end;
  if (entries.length === 0 || !CLOSING_HERE.test(text)) return undefined;
  return toFrontmatter(entries, text.slice(CLOSING_HERE.lastIndex + 1));
}

function readPlainValue(written: string): string | undefined {
  if (/^["'“‘[{|>&*!]/.test(written)) return QUOTED.exec(written)?.slice(1).join('');
  return written.includes('#') ? written.split(/(?:^|[ \t])#|\u00a0#(?=\s|$)/, 1)[0] : written;
}

function splitYaml(text: string, opening: string): Frontmatter {
  const rest = text.slice(opening.length);
  const closing = CLOSING.exec(rest);
  const header = rest.slice(0, Math.min(closing?.index ?? rest.length, MAX_HEADER_LENGTH + 1));
  const lines = header.split('\n').filter((line) => !BLANK_OR_COMMENT.test(line));

  // A file may also open with a horizontal rule.
  const isHeader = closing
    ? header.trim() === '' || lines.some((line) => line.includes(':'))
    : KEY.test(lines[0] ?? '');
  if (!isHeader) return { fields: undefined, body: text };
  if (!closing)
    return { fields: {}, body: rest, problem: 'The frontmatter is never closed. End it with a line of ---.' };

  const body = rest.slice(closing.index + closing[0].length + 1);
  if (header.length > MAX_HEADER_LENGTH)
    return unreadable(`it is over ${formatBytes(MAX_HEADER_LENGTH)}`, body);
  try {
    return toFrontmatter(lines.length === 0 ? [] : readYaml(header, opening.split('\n').length), body);
  } catch (error) {
    return unreadable(messageOf(error), body);
  }
}

function readYaml(header: string, firstLine: number): Entry[] {
  const document = parseYaml(header, { isAllText: true, maxAliases: 0, firstLine });
  if (!isTable(document)) throw new Error('it is not a set of keys');

  return Object.entries(document).map(([key, value]) => ({
    key,
    value: typeof value === 'string' || value === null ? (value ?? '') : JSON.stringify(value),
  }));
}

function toFrontmatter(entries: Entry[], body: string): Frontmatter {
  const fields: Record<string, string> = {};
  for (const entry of entries) {
    const key = /^[a-z_]+$/.test(entry.key) ? entry.key : snakeCase(entry.key);
    const value = entry.value.trim();
    if (Object.hasOwn(fields, key) && fields[key] !== value) return unreadable(`"${key}" is set twice`, body);
    fields[key] = value;
  }
  return { fields, body };
}

function unreadable(cause: string, body: string): Frontmatter {
  const problem = `The frontmatter cannot be read: ${cause}. Write one "key: value" on each line.`;
  return { fields: {}, body, problem };
}

function snakeCase(key: string): string {
  return key
    .trim()
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .replace(/[\s-]+/g, '_')
    .toLowerCase();
}
