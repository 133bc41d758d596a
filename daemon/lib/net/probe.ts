import { SECOND_MS, systemClock } from '../../clock.ts';
import { messageOf } from '../../errors.ts';
import type { Diagnosis } from '../../modules/contract.ts';
import { requestOutside } from './outside-request.ts';

const TIMEOUT_MS = 10 * SECOND_MS;

export interface Probe {
  service: string;
  url: string;
  method?: string;
  headers: Record<string, string>;
  /** What to do when it refuses the credentials, and when it is not there. */
  fixes: { denied: string; absent: string };
}

/** Tries an outside service for `pulse doctor --online`. */
export async function probe({ service, fixes, ...request }: Probe): Promise<Diagnosis> {
  try {
    const { signal } = new AbortController();
    const { status } = await requestOutside(systemClock, { ...request, timeoutMs: TIMEOUT_MS, signal });
    const message = `${service} at ${new URL(request.url).host} answered ${status}.`;
    if (status < 300) return { level: 'ok', message };
    if (status === 429 || status >= 500)
      return { level: 'warn', message, fix: 'It is busy or down. Try again later.' };
    return { level: 'error', message, fix: status === 401 || status === 403 ? fixes.denied : fixes.absent };
  } catch (error) {
    return { level: 'error', message: `${service}: ${messageOf(error)}`, fix: fixes.absent };
  }
}
