import { type Clock, SECOND_MS } from '../../../daemon/clock.ts';
import { type OutsideResponse, requestOutside } from '../../../daemon/lib/net/outside-request.ts';

const TIMEOUT_MS = 10 * SECOND_MS;

export function postJson(
  clock: Clock,
  {
    headers,
    ...request
  }: { url: string; body: string; headers?: Record<string, string>; signal: AbortSignal },
): Promise<OutsideResponse> {
  return requestOutside(clock, {
    ...request,
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    timeoutMs: TIMEOUT_MS,
  });
}
