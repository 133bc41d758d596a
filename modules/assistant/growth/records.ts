import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { isoTime } from '../../../daemon/clock.ts';
import { messageOf, PulseError } from '../../../daemon/errors.ts';
import {
  appendLines,
  asNumber,
  asText,
  asTexts,
  dig,
  readRecords,
  readStrictly,
  readYaml,
} from '../data-files.ts';
import type { Identity } from '../identity/identity.ts';
import type { Change, DiaryEntry, GrowthEvent, Opinion } from '../responses.ts';

// An assistant's diary, opinions and growth log. Each is read in both of the original's forms.

const KEPT_DIARY_ENTRIES = 730;
const KEPT_GROWTH_EVENTS = 2000;

const diaryPath = ({ folder }: Identity): string => join(folder, 'diary.jsonl');
const growthPath = ({ folder }: Identity): string => join(folder, 'growth.jsonl');
export const opinionsPath = ({ folder }: Identity): string => join(folder, 'opinions.yaml');

/** Oldest first. */
export function readDiary(identity: Identity): DiaryEntry[] {
  return readRecords(diaryPath(identity)).map((record) => ({
    ...record,
    date: asText(record.date),
    interaction_count: asNumber(record.interaction_count) ?? 0,
    topics: asTexts(record.topics),
    mood: asText(record.mood) || 'neutral',
    avg_rating: asNumber(record.avg_rating) ?? null,
    notable_moments: asTexts(record.notable_moments),
    learning: asText(record.learning) || null,
  }));
}

export function addToDiary(identity: Identity, entry: DiaryEntry): Promise<void> {
  return appendLines(diaryPath(identity), [entry], KEPT_DIARY_ENTRIES);
}

/** Oldest first. */
export function readGrowth(identity: Identity): GrowthEvent[] {
  return readRecords(growthPath(identity)).map((record) => ({
    ...record,
    id: asText(record.id) || null,
    timestamp: asText(record.timestamp ?? record.date),
    type: asText(record.type),
    details: asText(record.details ?? record.detail),
  }));
}

/** Makes changes and logs them. The log is read first, so that one which is unreadable stops the change. */
export async function withLog(
  identity: Identity,
  changes: Change[],
  nowMs: number,
  write: () => Promise<void>,
): Promise<void> {
  if (changes.length === 0) return;

  readStrictly(growthPath(identity));
  await write();
  const timestamp = isoTime(nowMs);
  const events = changes.map((change) => ({
    id: randomBytes(4).toString('hex'),
    timestamp,
    ...change,
    // The original's viewer reads these two.
    date: timestamp.slice(0, 10),
    detail: change.details,
  }));
  await appendLines(growthPath(identity), events, KEPT_GROWTH_EVENTS);
}

export function readOpinions(identity: Identity): { opinions: Opinion[]; problem?: string } {
  const path = opinionsPath(identity);
  try {
    const list = readYaml(path)?.opinions ?? [];
    if (!Array.isArray(list))
      return { opinions: [], problem: `${path} cannot be read: opinions must be a list.` };
    return { opinions: list.map(toOpinion).filter(({ topic }) => topic) };
  } catch (error) {
    const where = error instanceof RangeError ? `${path} cannot be read: ` : '';
    return { opinions: [], problem: where + messageOf(error) };
  }
}

/** For a change to them, which must not build on a file that cannot be read. */
export function requireOpinions(identity: Identity): Opinion[] {
  const { opinions, problem } = readOpinions(identity);
  if (problem) throw new PulseError('file_unreadable', problem);
  return opinions;
}

export function toOpinion(written: unknown): Opinion {
  const date = (key: string): string | null => {
    const text = asText(dig(written, key));
    if (!text || (/^\d{4}-\d\d-\d\d/.test(text) && Date.parse(text.slice(0, 10))))
      return text.slice(0, 10) || null;
    throw new RangeError(`${key} is "${text.slice(0, 40)}". Write it as a date such as 2030-01-31.`);
  };
  const confidence = asNumber(dig(written, 'confidence')) ?? 0.5;
  return {
    topic: asText(dig(written, 'topic')),
    belief: asText(dig(written, 'belief') ?? dig(written, 'position')),
    // Above 1, it was written as a percentage.
    confidence: Math.max(0, Math.min(1, confidence > 1 ? confidence / 100 : confidence)),
    source: asText(dig(written, 'source')) || 'observation',
    evidence_count: asNumber(dig(written, 'evidence_count') ?? dig(written, 'confirmations')) ?? 0,
    contradictions: asNumber(dig(written, 'contradictions')) ?? 0,
    first_observed: date('first_observed'),
    last_confirmed: date('last_confirmed'),
    last_decayed: date('last_decayed'),
  };
}
