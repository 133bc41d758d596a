import { basename } from 'node:path';
import { parse, TomlError } from 'smol-toml';
import { messageOf, PulseError } from '../errors.ts';
import type { Environment } from '../home.ts';
import { readTextFile } from '../text-file.ts';
import type { KeyPath } from '../validate.ts';
import { findKey, foldKey, isTable, type Table } from './conform.ts';

export interface TomlFile {
  text: string;
  table: Table;
}

const MAX_LEVELS = 20;
const TOO_DEEP = `it is nested more than ${MAX_LEVELS} levels deep. Flatten it.`;

/** The library bounds lists and inline tables, but makes a table for each part of a key such as `a.b.c`. */
const DEEP_KEY = new RegExp(
  `(?:^[ \\t[]*|[{,][ \\t]*)(?:${/(?:[\w-]+|"[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\n]*')[ \t]*\.[ \t]*/.source}){${MAX_LEVELS}}`,
  'm',
);

/** Mistakes that people make in TOML, and what to do about each. */
const HINTS: [RegExp, string][] = [
  [/^\s*```/, 'Remove the ``` lines that were copied with it.'],
  [/^[^"']*\u00a0|\u00a0[ \t]*(#|$)/, 'Replace the non-breaking space with an ordinary one.'],
  [/=\s*[“”‘’]/, 'Replace the curly quotes with straight ones.'],
  [/=\s*(True|False|TRUE|FALSE)\b/, 'Write true and false in lower case.'],
  [/=\s*"[^"]*\\[^"\\nrtbfuU]/, "Put text that holds a backslash in single quotes: 'like\\this'."],
  [/=\s*(?!true|false)[A-Za-z*@/~$]/, 'Put text in quotes.'],
  [/^\s*\[(job|module)\]/i, 'Each entry of a list starts with double brackets: [[job]].'],
];

/** Reads a TOML file, or throws an error that names the file and the line. A missing file gives `undefined`. */
export function readTomlFile(path: string, onWarning?: (warning: string) => void): TomlFile | undefined {
  let text: string | undefined;
  try {
    text = readTextFile(path, onWarning);
    if (text === undefined) return undefined;

    const deepKeyAt = text.search(DEEP_KEY);
    if (deepKeyAt !== -1) throw new TomlError('excessively nested', { toml: text, ptr: deepKeyAt });
    return { text, table: parse(text, { maxDepth: MAX_LEVELS }) };
  } catch (error) {
    if (!(error instanceof TomlError)) throw new PulseError('cannot_start', `${path}: ${messageOf(error)}`);

    // The rest of the library's message quotes the file, which may hold secrets.
    const cause = error.message.split('\n', 1)[0]?.replace('Invalid TOML document: ', '');
    const line = text?.split('\n')[error.line - 1]?.slice(0, 1000) ?? '';
    const hint = HINTS.find(([pattern]) => pattern.test(line))?.[1] ?? 'Correct that line.';
    const problem = cause?.includes('excessively nested') ? TOO_DEEP : `${cause}. ${hint}`;
    throw new PulseError('cannot_start', `${basename(path)} line ${error.line}: ${problem}`);
  }
}

/** Replaces `${NAME}` in every string but a `command`, whose variables are the shell's to expand. */
export function expandVariables(table: Table, env: Environment, onUnset: (name: string) => void): Table {
  const expand = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(expand);
    if (isTable(value)) return expandVariables(value, env, onUnset);
    if (typeof value !== 'string') return value;

    return value.replace(/\$\{([A-Za-z_]\w*)\}/g, (_, name: string) => {
      const found = Object.hasOwn(env, name) ? env[name] : undefined;
      if (found === undefined) onUnset(name);
      return found ?? '';
    });
  };

  return Object.fromEntries(
    Object.entries(table).map(([key, value]) => [key, findKey(key, ['command']) ? value : expand(value)]),
  );
}

/** Gives the line that sets a key, or failing that, the line of the closest table around it. */
export function lineFinder(text: string): (path: KeyPath) => number | undefined {
  let lines: KeyLines | undefined;
  return (path) => {
    lines ??= indexKeyLines(text);
    const names = prefixesOf(path.map(String));
    const { exact, within } = lines;
    return within.get(names.at(-1) ?? '') ?? names.map((name) => exact.get(name)).findLast(Boolean);
  };
}

/** The first line of each dotted path, and the first of anything at or below it. */
type KeyLines = Record<'exact' | 'within', Map<string, number>>;

function indexKeyLines(text: string): KeyLines {
  const splitKey = (key: string): string[] =>
    key.split('.', MAX_LEVELS).map((part) => part.trim().replace(/^["']|["']$/g, ''));
  const lines: KeyLines = { exact: new Map(), within: new Map() };
  const listLengths = new Map<string, number>();
  let table: string[] = [];

  for (const [index, line] of text.split('\n').entries()) {
    const [, brackets, header] = /^\s*(\[\[?)([\w."' -]+)\]/.exec(line) ?? [];
    const key = /^([\w."'\t -]+)=/.exec(line)?.[1];
    if (header) {
      const position = listLengths.get(header) ?? 0;
      listLengths.set(header, position + 1);
      table = brackets === '[[' ? [...splitKey(header), String(position)] : splitKey(header);
    } else if (!key) {
      continue;
    }

    const names = prefixesOf(key ? [...table, ...splitKey(key)] : table);
    for (const name of names) if (!lines.within.has(name)) lines.within.set(name, index + 1);
    const own = names.at(-1) ?? '';
    if (!lines.exact.has(own)) lines.exact.set(own, index + 1);
  }
  return lines;
}

function prefixesOf(keys: string[]): string[] {
  const folded = keys.map(foldKey);
  return folded.map((_, index) => folded.slice(0, index + 1).join('.'));
}
