import { lookup } from 'node:dns/promises';
import { type Clock, SECOND_MS, settlesWithin } from '../daemon/clock.ts';

const LOOKUP_MS = 5 * SECOND_MS;

/**
 * Whether a name that always exists can be looked up. Nothing is sent to that host. An offline Mac says of every name
 * what an online one says of a name that has expired, so only a second name tells the two apart.
 */
export async function isOnline(clock: Clock, knownHost: string): Promise<boolean> {
  const found = lookup(knownHost).then(
    () => true,
    () => false,
  );
  return (await settlesWithin(clock, LOOKUP_MS, found)) && found;
}
