import { isWebPage } from '../../daemon/lib/net/is-web-page.ts';
import { type OutsideResponse, retryAfterMs } from '../../daemon/lib/net/outside-request.ts';
import type { SendResult } from '../../daemon/lib/plugins/channel.ts';
import { didYouMean, truncate } from '../../daemon/text.ts';

export function noSuchChannel(name: string, known: string[]): string {
  return `There is no channel "${truncate(name, 64)}".${didYouMean(name, known)} Channels: ${known.join(', ')}.`;
}

/** A web page in place of a receipt means that the message never reached the service. */
export function isReceipt(response: OutsideResponse): boolean {
  return response.status < 300 && !isWebPage(response);
}

/** Tells an HTTP failure that may pass from one that will not. `advice` goes with the second kind. */
export function httpFailure(
  response: OutsideResponse,
  nowMs: number,
  { reason, advice, afterMs }: { reason: string; advice: string; afterMs?: number | undefined },
): SendResult {
  const { status, headers } = response;
  if (status < 300 && isWebPage(response))
    return {
      outcome: 'retry',
      reason: `A web page came in place of an answer, as from a network's sign-in. ${advice}`,
    };

  return status === 408 || status === 429 || status >= 500
    ? {
        outcome: 'retry',
        reason,
        afterMs: afterMs ?? retryAfterMs(headers, nowMs),
        isRateLimited: status === 429,
      }
    : { outcome: 'refused', reason: `${reason} ${advice}` };
}

/** Stands in for the part of a notification that was left out. */
export function restNote(id: string): string {
  return `[…] The rest: /api/notifications/${id}`;
}
