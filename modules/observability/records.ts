import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Table } from '../../daemon/config/conform.ts';
import { parseRecord, TAIL_BYTES, tailRecords } from '../../daemon/lib/files/json-lines.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';
import { readTextFile } from '../../daemon/text-file.ts';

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
  return parseRecord(readTextFile(join(...path)) ?? '');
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
