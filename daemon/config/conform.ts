import * as z from 'zod/mini';
import { didYouMean } from '../text.ts';
import { type Checked, check, type Finding, type KeyPath, type Schema } from '../validate.ts';

export type Table = Record<string, unknown>;

/** Marks a key of the original's config that is accepted and has no effect here. */
export const unusedKey = z.optional(z.unknown());

export interface Remarks {
  warnings: Finding[];
  unused: KeyPath[];
}

export function isTable(value: unknown): value is Table {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

/** `Timeout-MS` and `timeoutMs` both mean `timeout_ms`. */
export function foldKey(key: string): string {
  return key.toLowerCase().replace(/[-_\s]/g, '');
}

export function findKey(written: string, known: readonly string[]): string | undefined {
  return known.includes(written) ? written : known.find((key) => foldKey(key) === foldKey(written));
}

/** The value under a key, however the user spelt the key. */
export function valueAt(table: Table, key: string): unknown {
  return table[key] ?? Object.entries(table).find(([written]) => findKey(written, [key]))?.[1];
}

/**
 * Parses config as people write it. Keys and choices in other capitals, quoted numbers and booleans,
 * and one value in place of a list are read as what the schema expects. Unknown keys are warnings.
 */
export function parseConfig<Value>(schema: Schema<Value>, input: unknown): Checked<Value> & Remarks {
  const remarks: Remarks = { warnings: [], unused: [] };
  return { ...check(schema, conform(schema, input, [], remarks)), ...remarks };
}

function conform(schema: z.core.$ZodType, value: unknown, path: KeyPath, remarks: Remarks): unknown {
  if (schema === unusedKey) remarks.unused.push(path);

  const definition = (schema as z.core.$ZodTypes)._zod.def;
  switch (definition.type) {
    case 'optional':
    case 'default':
    case 'prefault':
      // An unset ${NAME} leaves an empty string, which means that the key is not set.
      return value === '' ? undefined : conform(definition.innerType, value, path, remarks);
    case 'pipe':
      return conform(definition.in, value, path, remarks);
    case 'object':
      return isTable(value) ? conformTable(definition, value, path, remarks) : value;
    case 'record':
      if (!isTable(value)) return value;
      return Object.fromEntries(
        Object.entries(value).map(([key, item]) => [
          key,
          conform(definition.valueType, item, [...path, key], remarks),
        ]),
      );
    case 'array':
      return (Array.isArray(value) ? value : [value]).map((item, index) =>
        conform(definition.element, item, [...path, index], remarks),
      );
    case 'enum':
      return (typeof value === 'string' && findKey(value, Object.keys(definition.entries))) || value;
    case 'boolean':
      if (typeof value !== 'string' && typeof value !== 'number') return value;
      if (/^(true|yes|on|1)$/i.test(String(value).trim())) return true;
      return /^(false|no|off|0)$/i.test(String(value).trim()) ? false : value;
    case 'number':
      return typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value.trim()) ? Number(value) : value;
    case 'string':
      return typeof value === 'number' ? String(value) : value;
    default:
      return value;
  }
}

function conformTable(
  definition: z.core.$ZodObjectDef,
  table: Table,
  path: KeyPath,
  remarks: Remarks,
): Table {
  const known = Object.keys(definition.shape);
  const entries = new Map<string, unknown>();

  for (const [written, value] of Object.entries(table)) {
    const key = findKey(written, known);
    const schema = key === undefined ? undefined : definition.shape[key];
    if (key !== undefined && schema) {
      if (entries.has(key))
        remarks.warnings.push({ path: [...path, written], message: 'Set twice; the last counts.' });
      entries.set(key, conform(schema, value, [...path, key], remarks));
    } else if (definition.catchall) {
      entries.set(written, value);
    } else {
      remarks.warnings.push({
        path: [...path, written],
        message: `Unknown key, ignored.${didYouMean(written, known)}`,
      });
    }
  }
  return Object.fromEntries(entries);
}
