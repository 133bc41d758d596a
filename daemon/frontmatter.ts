import { isTable } from './config/conform.ts';
import { messageOf } from './errors.ts';
import { formatBytes } from './limits.ts';
import { parseYaml } from './yaml.ts';

const MAX_HEADER_LENGTH = 64 * 1024;

const OPENING = /^\s*-{3,}[ \t\u00a0]*\n/;
const CLOSING = /^[ \t\u00a0]*(?:-{3,}|\.{3})[ \t\u00a0]*$/m;
const FIELD = /^([ \t\u00a0]*)(\w[\w \u00a0.-]{0,99}):(.*)/s;
const BLANK_OR_COMMENT = /^\s*(#|$)/;
const QUOTED = /^(?:"([^"\\]*)"|'([^']*)'|“([^”]*)”|‘([^’]*)’)\s*(?:#.*)?$/;

export interface Frontmatter {
  /** Keys in snake case, every value a string. Undefined when the file has no frontmatter. */
  fields: Record<string, string> | undefined;
  body: string;
  /** Why the frontmatter cannot be trusted, if it cannot. */
  problem?: string;
}

export function splitFrontmatter(text: string): Frontmatter {
  const opening = OPENING.exec(text)?.[0];
  if (opening === undefined) return { fields: undefined, body: text };

  const rest = text.slice(opening.length);
  const closing = CLOSING.exec(rest);
  const header = rest.slice(0, Math.min(closing?.index ?? rest.length, MAX_HEADER_LENGTH + 1));
  const lines = header.split('\n').filter((line) => !BLANK_OR_COMMENT.test(line));

  // A file may also open with a horizontal rule.
  const isHeader = closing
    ? lines.some((line) => line.includes(':')) || header.trim() === ''
    : FIELD.test(lines[0] ?? '');
  if (!isHeader) return { fields: undefined, body: text };
  if (!closing)
    return { fields: {}, body: rest, problem: 'The frontmatter is never closed. End it with a line of ---.' };

  const body = rest.slice(closing.index + closing[0].length + 1);
  try {
    if (header.length > MAX_HEADER_LENGTH) throw new Error(`it is over ${formatBytes(MAX_HEADER_LENGTH)}`);
    return { fields: readPlainLines(lines) ?? readYaml(header, opening.split('\n').length), body };
  } catch (error) {
    return {
      fields: {},
      body,
      problem: `The frontmatter cannot be read: ${messageOf(error)}. Write one "key: value" on each line.`,
    };
  }
}

/**
 * Reads frontmatter that is only `key: value` lines, as nearly all is. This is faster than YAML, and
 * takes what people write but YAML refuses: a colon in a title, no space after the key, curly quotes.
 */
function readPlainLines(lines: string[]): Record<string, string> | undefined {
  const fields: Record<string, string> = {};
  const margin = lines[0]?.search(/\S/);

  for (const line of lines) {
    const field = FIELD.exec(line);
    const value = field && field[1]?.length === margin ? readPlainValue(field[3]?.trim() ?? '') : undefined;
    if (value === undefined) return undefined;
    setField(fields, field?.[2] ?? '', value);
  }
  return fields;
}

function readPlainValue(written: string): string | undefined {
  if (/^["'“‘[{|>&*!]/.test(written)) return QUOTED.exec(written)?.slice(1).join('');
  return written.includes('#') ? written.split(/(?:^|\s)#/, 1)[0] : written;
}

function readYaml(header: string, firstLine: number): Record<string, string> {
  const document = parseYaml(header, { isAllText: true, maxAliases: 0, firstLine });
  if (!isTable(document)) throw new Error('it is not a set of keys');

  const fields: Record<string, string> = {};
  for (const [key, value] of Object.entries(document))
    setField(
      fields,
      key,
      typeof value === 'string' || value === null ? (value ?? '') : JSON.stringify(value),
    );
  return fields;
}

function setField(fields: Record<string, string>, written: string, text: string): void {
  const key = /^[a-z_]+$/.test(written) ? written : snakeCase(written);
  const value = text.trim();
  if (Object.hasOwn(fields, key) && fields[key] !== value) throw new Error(`"${key}" is set twice`);
  fields[key] = value;
}

function snakeCase(key: string): string {
  return key
    .trim()
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .replace(/[\s-]+/g, '_')
    .toLowerCase();
}
