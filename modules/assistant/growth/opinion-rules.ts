import * as z from 'zod/mini';
import { DAY_MS, isoTime } from '../../../daemon/clock.ts';
import { truncate } from '../../../daemon/text.ts';
import { someText } from '../../../daemon/validate.ts';
import type { Opinion } from '../responses.ts';

export const MAX_OPINIONS = 50;
const MAX_NEW_PER_WEEK = 3;
const CONFIRMATION_SHARE = 0.05;
const CONTRADICTION_LOSS = 0.15;
const MONTHLY_DECAY = 0.02;
const MONTH_MS = 30 * DAY_MS;
const PRUNE_BELOW = 0.3;
const PRUNE_AFTER_MS = 90 * DAY_MS;
const FIRST_CONFIDENCE = { stated: 0.8, observation: 0.5, inference: 0.4 };

/** The model only points at evidence. Every number is worked out here. */
export const evidenceSchema = z.object({
  confirmed: z.array(z.string()),
  contradicted: z.array(z.string()),
  new: z.array(
    z.object({ topic: someText, belief: someText, source: z.enum(['stated', 'observation', 'inference']) }),
  ),
});

export type Evidence = z.infer<typeof evidenceSchema>;

/** With no `before` the opinion is new, and with no `after` it is gone. */
export interface Revision {
  topic: string;
  cause: string;
  before?: Opinion | undefined;
  after?: Opinion | undefined;
}

export function topicKey(topic: string): string {
  return topic
    .toLowerCase()
    .replace(/[\s_-]+/g, ' ')
    .trim();
}

export function clampConfidence(confidence: number): number {
  return Math.round(Math.min(1, Math.max(0, confidence)) * 10_000) / 10_000;
}

export function reviseOpinions(held: Opinion[], evidence: Evidence, today: string): Revision[] {
  const confirmed = new Set([...evidence.confirmed, ...evidence.new.map(({ topic }) => topic)].map(topicKey));
  const contradicted = new Set(evidence.contradicted.map(topicKey));
  const byTopic = new Map<string, Revision>();

  for (const before of held) {
    const key = topicKey(before.topic);
    if (byTopic.has(key)) continue;

    const [cause, change] = weigh(before, today, contradicted.has(key), confirmed.has(key));
    const after = { ...before, ...change };
    const ageMs = Date.parse(today) - Date.parse(after.first_observed ?? today);
    const isFaded = after.confidence < PRUNE_BELOW && ageMs >= PRUNE_AFTER_MS;
    byTopic.set(key, { topic: before.topic, before, ...(isFaded ? { cause: 'faded' } : { cause, after }) });
  }

  for (const { source, ...written } of evidence.new.slice(0, MAX_NEW_PER_WEEK)) {
    const [topic = '', belief = ''] = [truncate(written.topic, 80), truncate(written.belief, 300)].map(
      (text) => text.replace(/\s+/g, ' ').trim(),
    );
    const counts = { evidence_count: 1, contradictions: 0 };
    const dates = { first_observed: today, last_confirmed: today, last_decayed: null };
    const after = { topic, belief, confidence: FIRST_CONFIDENCE[source], source, ...counts, ...dates };
    if (topic && !byTopic.has(topicKey(topic)))
      byTopic.set(topicKey(topic), { topic, cause: 'formed', after });
  }

  const revisions = [...byTopic.values()];
  const strongestFirst = revisions
    .filter(({ after }) => after)
    .sort((a, b) => (b.after?.confidence ?? 0) - (a.after?.confidence ?? 0));
  for (const revision of strongestFirst.slice(MAX_OPINIONS))
    Object.assign(revision, { cause: 'crowded out', after: undefined });
  return revisions.filter(({ cause, before, after }) => cause && (before || after));
}

function weigh(
  opinion: Opinion,
  today: string,
  isContradicted: boolean,
  isConfirmed: boolean,
): [cause: string, Partial<Opinion>] {
  const { confidence, last_confirmed, last_decayed } = opinion;
  // One that came without dates starts to age now.
  const first_observed = opinion.first_observed ?? last_confirmed ?? today;

  if (isContradicted) {
    const contradictions = opinion.contradictions + 1;
    return [
      'contradicted',
      { first_observed, contradictions, confidence: clampConfidence(confidence - CONTRADICTION_LOSS) },
    ];
  }
  if (isConfirmed) {
    const raised = clampConfidence(confidence + CONFIRMATION_SHARE * (1 - confidence));
    return [
      'confirmed',
      {
        first_observed,
        last_confirmed: today,
        evidence_count: opinion.evidence_count + 1,
        confidence: raised,
      },
    ];
  }

  const sinceMs = Math.max(
    ...[first_observed, last_confirmed, last_decayed].map((date) => (date ? Date.parse(date) : 0)),
  );
  const months = Math.floor((Date.parse(today) - sinceMs) / MONTH_MS);
  if (months < 1) return [opinion.first_observed ? '' : 'dated', { first_observed }];

  const decayedOn = isoTime(sinceMs + months * MONTH_MS).slice(0, 10);
  return [
    'decayed',
    {
      first_observed,
      last_decayed: decayedOn,
      confidence: clampConfidence(confidence - months * MONTHLY_DECAY),
    },
  ];
}
