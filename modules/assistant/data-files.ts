import { isTable, type Table, valueAt } from '../../daemon/config/conform.ts';
import { messageOf, PulseError } from '../../daemon/errors.ts';
import { parseRecord } from '../../daemon/lib/files/json-lines.ts';
import { replaceFile } from '../../daemon/lib/files/replace-file.ts';
import { parseYaml } from '../../daemon/lib/formats/yaml.ts';
import { readTextFile, readTextStrictly } from '../../daemon/text-file.ts';

// Reading and replacing the YAML and JSON Lines files that the user may edit too.

/** Saving a guess at the encoding would garble the file for good. */
export function readStrictly(path: string): string | undefined {
  try {
    return readTextStrictly(path);
  } catch (error) {
    throw new PulseError('file_unreadable', `${path} cannot be read. ${messageOf(error)}`);
  }
}

/** A missing file gives `undefined`. A broken one throws an error that names its line. */
export function readYaml(path: string): Table | undefined {
  const text = readStrictly(path);
  if (text === undefined) return undefined;

  try {
    const document = parseYaml(text) ?? {};
    if (isTable(document)) return document;
    throw new Error('it must be a set of keys, each as "key: value"');
  } catch (error) {
    throw new PulseError(
      'file_unreadable',
      `${path} cannot be read: ${messageOf(error).replace(/\.$/, '')}.`,
    );
  }
}

/** Oldest first. A line that is no JSON object is passed over. */
export function readRecords(path: string): Table[] {
  return (readTextFile(path) ?? '').split('\n').map(parseRecord).filter(isTable);
}

/** Keeps the newest `kept` lines as they are, those that cannot be parsed included. */
export async function appendLines(path: string, records: object[], kept: number): Promise<void> {
  const before = readStrictly(path);
  const old = (before ?? '').split('\n').filter((line) => line.trim() !== '');
  const lines = [...old, ...records.map((record) => JSON.stringify(record))];
  await replaceFile(path, `${lines.slice(-kept).join('\n')}\n`, before);
}

/** The value at a path of keys, whatever their capitals. */
export function dig(value: unknown, ...keys: string[]): unknown {
  return keys.reduce((outer, key) => (isTable(outer) ? valueAt(outer, key) : undefined), value) ?? undefined;
}

export function asText(value: unknown): string {
  return typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';
}

export function asList(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  return value === undefined || value === null ? [] : [value];
}

export function asTexts(value: unknown): string[] {
  return asList(value).map(asText).filter(Boolean);
}

/** Takes a number in quotes, with a decimal comma, or with a dollar or per cent sign. */
export function asNumber(value: unknown): number | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  const digits = /^\$?(\d+(?:[.,]\d+)?|[.,]\d+) ?%?$/.exec(asText(value))?.[1];
  return digits === undefined ? undefined : Number(digits.replace(',', '.'));
}
