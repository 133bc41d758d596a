import { HOUR_MS, MINUTE_MS } from './clock.ts';
import { codeOf } from './errors.ts';

/** The exit code by which a script says that its failure is transient. It is `EX_TEMPFAIL` in sysexits.h. */
export const TRANSIENT_EXIT_CODE = 75;

/** A shorter outage is ordinary life on a laptop, and the user is not told of it. */
export const LONG_OUTAGE_MS = HOUR_MS;

/** A longer gap between two failures was mostly sleep, in which nobody missed the result. */
const LONGEST_COUNTED_GAP_MS = 15 * MINUTE_MS;

/** macOS reports a missing network as `ENOTFOUND`, so that code does not show that a name is wrong. */
const TRANSIENT_CODES = new Set([
  'ENOTFOUND',
  'EAI_AGAIN',
  'EAI_FAIL',
  'ENETDOWN',
  'ENETUNREACH',
  'EHOSTDOWN',
  'EHOSTUNREACH',
  'EADDRNOTAVAIL',
  'ECONNREFUSED',
  'ECONNRESET',
  'ECONNABORTED',
  'EPIPE',
  'ETIMEDOUT',
  'UND_ERR_SOCKET',
  'UND_ERR_CONNECT_TIMEOUT',
  'UND_ERR_HEADERS_TIMEOUT',
  'UND_ERR_BODY_TIMEOUT',
  'temporarily_unavailable',
]);

/** A failure that may pass by itself, such as a lost network, a rate limit or an overloaded server. */
export class TransientError extends Error {}

/** How long an outage has lasted at a further failure, given its length at the one before. */
export function outageLength(lengthMs: number, failedAtMs: number, nowMs: number): number {
  return lengthMs + Math.min(Math.max(0, nowMs - failedAtMs), LONGEST_COUNTED_GAP_MS);
}

export function isTransientStatus(status: number): boolean {
  return [408, 425, 429].includes(status) || (status >= 500 && status !== 501);
}

/** Whether trying again later may help. It follows `cause`, and reads the `status` of an HTTP failure. */
export function isTransient(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  if (error instanceof TransientError || TRANSIENT_CODES.has(codeOf(error) ?? '')) return true;

  // Pulse's own errors have a code and a status. That status is for the API's callers.
  const isOutsideAnswer = !codeOf(error) && 'status' in error && typeof error.status === 'number';
  return isOutsideAnswer ? isTransientStatus(Number(error.status)) : isTransient(error.cause);
}
