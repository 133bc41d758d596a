import { MINUTE_MS, SECOND_MS } from '../../clock.ts';
import { type OutsideResponse, retryAfterMs } from './outside-request.ts';

// What GitHub asks of every client. The github check keeps to it too.

export function githubHeaders(token: string | undefined): Record<string, string> {
  return {
    accept: 'application/vnd.github+json',
    'user-agent': 'pulse-daemon',
    'x-github-api-version': '2022-11-28',
    ...(token && { authorization: `Bearer ${token}` }),
  };
}

/** Whether a rate limit refused this request, and until when no other may be sent. */
export function readRateLimit(
  { status, headers, body }: OutsideResponse,
  nowMs: number,
): { isRefused: boolean; untilMs: number } {
  const isSpent = headers.get('x-ratelimit-remaining') === '0';
  const resetMs = isSpent ? Number(headers.get('x-ratelimit-reset')) * SECOND_MS || 0 : 0;
  const waitMs = retryAfterMs(headers, nowMs);
  const isRefused =
    status === 429 ||
    (status === 403 && (isSpent || waitMs !== undefined || /rate limit/i.test(body.toString())));

  return {
    isRefused,
    untilMs: isRefused ? Math.max(resetMs, nowMs + (waitMs ?? (resetMs ? 0 : MINUTE_MS))) : resetMs,
  };
}
