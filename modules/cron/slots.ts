import { MINUTE_MS } from '../../daemon/clock.ts';
import type { Schedule, Slots } from './schedule.ts';

/** A slot that a running daemon reaches this late was not missed: the machine was only busy. */
export const ON_TIME_MS = MINUTE_MS;

export type SkipReason =
  'daemon down' | 'machine asleep' | 'still running' | 'tripped' | 'paused' | 'schedule changed';

export interface Circumstances {
  nowMs: number;
  /** When this run of the scheduler began. */
  upSinceMs: number;
  missed: 'run-once' | 'skip';
  /** What keeps the job from running now, if anything does. */
  obstacle: SkipReason | undefined;
}

export interface SlotPlan {
  skip?: Slots & { reason: SkipReason };
  run?: { atMs: number; trigger: 'schedule' | 'catch-up' };
}

/** Gives each slot that has come its fate: the newest may run, and all the others are skipped. */
export function planSlots(
  schedule: Schedule,
  slots: Slots,
  { nowMs, upSinceMs, missed, obstacle }: Circumstances,
): SlotPlan {
  if (obstacle) return { skip: { ...slots, reason: obstacle } };

  const reason = slots.firstMs <= upSinceMs && upSinceMs <= nowMs ? 'daemon down' : 'machine asleep';
  const wasDown = reason === 'daemon down' && slots.lastMs < upSinceMs;
  const isOnTime = !wasDown && nowMs - slots.lastMs <= ON_TIME_MS;
  if (missed === 'skip' && !isOnTime) return { skip: { ...slots, reason } };

  const isCatchUp = missed === 'run-once' && (!isOnTime || slots.count > 1);
  const run = { atMs: slots.lastMs, trigger: isCatchUp ? 'catch-up' : 'schedule' } as const;
  if (slots.count === 1) return { run };

  const lastMs = schedule.previous(slots.lastMs) ?? slots.firstMs;
  return { run, skip: { count: slots.count - 1, firstMs: slots.firstMs, lastMs, reason } };
}
