import type { Clock } from '../daemon/clock.ts';
import type { Config } from '../daemon/config/load.ts';
import { PulseError } from '../daemon/errors.ts';
import { truncate } from '../daemon/text.ts';

export interface CheckContext<Settings, State> {
  settings: Settings;
  /** What the check returned when its findings last reached the outbox. Undefined on the first run. */
  state: State | undefined;
  config: Pick<Config, 'env' | 'paths' | 'timezone'>;
  clock: Clock;
  signal: AbortSignal;
  /** Calls the daemon's API. */
  callDaemon<Answer>(method: string, path: string, body?: object): Promise<Answer>;
}

export interface Findings<State> {
  /** Empty when there is nothing to say. */
  lines: string[];
  state: State;
  /** The sources that could not be checked, when others could. A check that can do nothing throws. */
  problems?: string[];
  /** Those of the problems that are transient. */
  outages?: string[];
  /** Set when there are problems, and yet at least one source was read. */
  isPartial?: true;
}

export type Check<Settings, State> = (context: CheckContext<Settings, State>) => Promise<Findings<State>>;

export function partial(
  problems: string[],
  wasAnyRead: boolean,
  outages: string[] = [],
): Pick<Findings<unknown>, 'problems' | 'outages' | 'isPartial'> {
  return {
    problems,
    ...(outages.length > 0 && { outages }),
    ...(problems.length > 0 && wasAnyRead && { isPartial: true }),
  };
}

/** A failure that the user can act on, which the command prints without a stack. */
export function cannotCheck(message: string, { isTransient = false } = {}): PulseError {
  return new PulseError(isTransient ? 'temporarily_unavailable' : 'cannot_start', message);
}

/** Text from outside, made unable to add a line to a report or to drive a terminal. */
export function oneLine(text: string, length = 200): string {
  const line = text
    .replace(/[\s\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, ' ')
    .trim()
    .toWellFormed();
  return line.length > length ? `${truncate(line, length - 1)}…` : line;
}

/** Whatever lies past `limit` is counted in a last line. */
export function firstOf(lines: string[], limit: number): string[] {
  return lines.length > limit ? [...lines.slice(0, limit), `And ${lines.length - limit} more.`] : lines;
}
