import { join } from 'node:path';
import { tailRecords } from '../../daemon/lib/files/json-lines.ts';
import { asNumber, asText } from './data-files.ts';

/** The file only grows, so only its end is read. */
const LATEST_READ = 2000;

/** The ratings that the original's hooks append, oldest first. */
export async function readRatings(
  root: string,
  fromMs: number,
  toMs: number,
): Promise<{ time: string; rating: number; comment: string }[]> {
  const records = await tailRecords(join(root, 'MEMORY/LEARNING/SIGNALS/ratings.jsonl'), LATEST_READ);
  return records.reverse().flatMap((record) => {
    const [time, rating] = [asText(record.timestamp), asNumber(record.rating)];
    const isInPeriod = Date.parse(time) > fromMs && Date.parse(time) <= toMs;
    return isInPeriod && rating !== undefined ? [{ time, rating, comment: asText(record.comment) }] : [];
  });
}
