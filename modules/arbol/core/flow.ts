import { DAY_MS } from '../../../daemon/clock.ts';
import { type Failure, type Fields, fieldAt, holdsUpAll } from './action.ts';
import type { Condition, Flow } from './flow-format.ts';
import type { Pipeline, PipelineResult, Position } from './pipeline.ts';

/** Some sites answer 429 to every program, and some names never come back, so transient failures do count in the end. */
const TRANSIENT_GRACE_MS = DAY_MS;

/** Stored after each step, so that no finished step is paid for twice. */
export interface Checkpoint extends Position {
  iteration: number;
}

export type ItemStatus = 'waiting' | 'ready' | 'delivered' | 'filtered' | 'skipped' | 'set_aside';

export type Verdict =
  { success: true; status: 'ready' | 'filtered'; output: Fields; reason: string | null } | Failure;

export interface ItemWork {
  flow: Flow;
  pipeline: Pipeline;
  item: Fields;
  checkpoint: Checkpoint | null;
  run(from: Checkpoint): Promise<PipelineResult>;
}

/** Takes one item through the pipeline, the loop gate and the filter. */
export async function processItem({
  flow: { loop, filter },
  pipeline,
  item,
  checkpoint,
  run,
}: ItemWork): Promise<Verdict> {
  const stillFits = checkpoint?.done.every((action, index) => pipeline.actions[index] === action);
  let from =
    checkpoint && stillFits
      ? checkpoint
      : { iteration: 0, done: [], value: loop ? { ...item, iteration: 0 } : item };

  for (;;) {
    const result = await run(from);
    if (!result.success) return result;

    // Passed through, each round's result would nest inside the next.
    const { previousResult: _, ...lastRound } = result.output;
    const output = loop ? lastRound : result.output;
    const iteration = from.iteration + 1;
    const isOpen = !loop || holds(loop.until, output);
    if (!isOpen && iteration < loop.maxIterations) {
      from = { iteration, done: [], value: { ...item, previousResult: output, iteration } };
      continue;
    }

    if (filter && !holds(filter, output)) {
      const found = JSON.stringify(fieldAt(output, filter.field))?.slice(0, 100) ?? 'missing';
      return { success: true, status: 'filtered', output, reason: `${filter.field} is ${found}.` };
    }
    const reason = isOpen ? null : `The loop's condition was not met in ${iteration} rounds.`;
    return { success: true, status: 'ready', output, reason };
  }
}

/** With no test but the field, the field must be truthy. */
function holds({ field, min, max, equals, in: among, contains }: Condition, output: Fields): boolean {
  const value = fieldAt(output, field);
  const number = typeof value === 'number' ? value : Number.parseFloat(String(value));
  const lower = (text: unknown): string => String(text ?? '').toLowerCase();
  const tests = [
    min === undefined ? undefined : number >= min,
    max === undefined ? undefined : number <= max,
    equals === undefined ? undefined : value === equals,
    among?.some((option) => option === value),
    contains === undefined
      ? undefined
      : Array.isArray(value)
        ? value.map(lower).includes(lower(contains))
        : lower(value).includes(lower(contains)),
  ].filter((test) => test !== undefined);
  return tests.length > 0 ? tests.every(Boolean) : Boolean(value);
}

/** An item that is not at fault loses no attempt. `updated_at` is when it last made progress or lost one. */
export function afterFailure(
  flow: Flow,
  { attempts, updated_at }: { attempts: number; updated_at: number },
  failure: Failure,
  nowMs: number,
): { attempts: number; isSetAside: boolean } {
  const { kind } = failure;
  if (holdsUpAll(failure) || (kind === 'transient' && nowMs - updated_at < TRANSIENT_GRACE_MS))
    return { attempts, isSetAside: false };
  return { attempts: attempts + 1, isSetAside: kind === 'final' || attempts + 1 >= flow.maxAttempts };
}
