import { constants } from 'node:fs';
import { open } from 'node:fs/promises';
import { isTable, type Table } from '../../config/conform.ts';
import { codeOf } from '../../errors.ts';
import { parseJsonText } from '../../json.ts';

const BLOCK_BYTES = 256 * 1024;
const NEWLINE = 0x0a;

/** No more than this is read from the end of one log. */
export const TAIL_BYTES = 16 * 1024 * 1024;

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
        const record = parseRecord(line);
        if (record) records.push(record);
      }
      partial = bytes.subarray(0, cut);
      end = start;
    }
    return records.slice(0, count);
  } finally {
    await file.close();
  }
}

/** Undefined for text that is no JSON object, as when it is caught half written. */
export function parseRecord(text: string): Table | undefined {
  const json = text.trim();
  try {
    const value = json.startsWith('{') ? parseJsonText(json) : undefined;
    return isTable(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
