import { constants, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { isTable, type Table } from '../../daemon/config/conform.ts';
import { codeOf } from '../../daemon/errors.ts';
import { parseJsonText } from '../../daemon/json.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { readTextFile } from '../../daemon/text-file.ts';

const BLOCK_BYTES = 256 * 1024;
const NEWLINE = 0x0a;

/** No request reads more than this from the end of one log. */
const TAIL_BYTES = 16 * 1024 * 1024;

/** The last records of a log of JSON lines, newest first. A line that is torn or is no object is skipped. */
export async function tailRecords(path: string, count = Number.POSITIVE_INFINITY): Promise<Table[]> {
  const file = await open(path, constants.O_RDONLY | constants.O_NONBLOCK).catch((error) => {
    if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ENOTDIR') throw error;
  });
  if (!file) return [];

  try {
    const stats = await file.stat();
    const records: Table[] = [];
    const floor = Math.max(0, stats.size - TAIL_BYTES);
    let partial = Buffer.alloc(0);

    for (let end = stats.isFile() ? stats.size : 0; end > floor && records.length < count; ) {
      const start = Math.max(floor, end - BLOCK_BYTES);
      const { buffer, bytesRead } = await file.read(Buffer.alloc(end - start), 0, end - start, start);
      const bytes = Buffer.concat([buffer.subarray(0, bytesRead), partial]);
      // What comes before the first line break belongs to a line that began in an earlier block.
      const cut = start === 0 ? 0 : bytes.indexOf(NEWLINE) + 1 || bytes.length;
      for (const line of bytes.toString('utf8', cut).split('\n').reverse()) {
        const record = parseOrSkip(line);
        if (isTable(record)) records.push(record);
      }
      partial = bytes.subarray(0, cut);
      end = start;
    }
    return records.slice(0, count);
  } finally {
    await file.close();
  }
}

function logPath({ paths }: ModuleContext, name: string): string {
  return join(paths.root, 'MEMORY/OBSERVABILITY', `${name}.jsonl`);
}

export function tailLog(context: ModuleContext, name: string, count?: number): Promise<Table[]> {
  return tailRecords(logPath(context, name), count);
}

/** Whether a total over these logs leaves out their oldest records. */
export function isPartial(context: ModuleContext, ...names: string[]): boolean {
  return names.some(
    (name) => (statSync(logPath(context, name), { throwIfNoEntry: false })?.size ?? 0) > TAIL_BYTES,
  );
}

/** Undefined for a file that is missing, or is caught half written. */
export function readTable(...path: string[]): Table | undefined {
  const value = parseOrSkip(readTextFile(join(...path)) ?? '');
  return isTable(value) ? value : undefined;
}

function parseOrSkip(text: string): unknown {
  const json = text.trim();
  try {
    return json.startsWith('{') ? parseJsonText(json) : undefined;
  } catch {
    return undefined;
  }
}

export function numberOf(value: unknown): number {
  return Number.isFinite(Number(value)) ? Number(value) : 0;
}

export function timeOf(value: unknown): number {
  return typeof value === 'number' ? value : Date.parse(String(value)) || 0;
}

export function sumOf<Item>(items: Item[], amount: (item: Item) => unknown): number {
  return Math.round(items.reduce((sum, item) => sum + numberOf(amount(item)), 0) * 1e6) / 1e6;
}

export function groupsOf<Item>(items: Item[], keyOf: (item: Item) => unknown): [string, Item[]][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = String(keyOf(item) ?? 'unknown');
    groups.get(key)?.push(item) ?? groups.set(key, [item]);
  }
  return [...groups];
}
