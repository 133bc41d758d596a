import { DAY_MS, isRecent } from '../daemon/clock.ts';
import { LONG_OUTAGE_MS, outageLength } from '../daemon/transient.ts';
import type { Findings } from './check.ts';

/** Stored beside a check's own state. */
export interface ProblemMemory {
  /** When each problem that still lasts was last reported. */
  reported_problems?: Record<string, number | undefined>;
  /** Set while some source has had nothing but transient failures. */
  outage?: { seenAtMs: number; lengthMs: number; isTold: boolean };
}

/**
 * Chooses the problems that a job's message carries when other sources could be read. A lasting problem is due when it
 * is new, and again daily. Transient ones are due once, when they have gone on for long.
 */
export function dueProblems(
  { problems = [], outages = [] }: Pick<Findings<unknown>, 'problems' | 'outages'>,
  { reported_problems: reported = {}, outage: before }: ProblemMemory,
  nowMs: number,
): { due: string[]; memory: ProblemMemory } {
  const lasting = problems.filter((problem) => !outages.includes(problem));
  const due = lasting.filter((problem) => !isRecent(reported[problem] ?? -Infinity, nowMs, DAY_MS));
  const times = lasting.map((problem) => [problem, due.includes(problem) ? nowMs : reported[problem]]);
  const memory: ProblemMemory = lasting.length > 0 ? { reported_problems: Object.fromEntries(times) } : {};
  if (outages.length === 0) return { due, memory };

  const lengthMs = before ? outageLength(before.lengthMs, before.seenAtMs, nowMs) : 0;
  const isLong = lengthMs >= LONG_OUTAGE_MS;
  return {
    due: isLong && !before?.isTold ? [...due, ...outages] : due,
    memory: { ...memory, outage: { seenAtMs: nowMs, lengthMs, isTold: isLong } },
  };
}
