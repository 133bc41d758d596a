import type { KnownEvent } from '../daemon/events.ts';
import { isSignedOut, request } from './client.ts';
import { SharedValue } from './shared-value.ts';

const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 5000;
const PING_EVERY_MS = 15_000;

/** Not the daemon's: whatever a page shows may be out of date, and is to be loaded again. */
export const STALE = 'stale';

export const connection = new SharedValue<'connecting' | 'live' | 'lost'>('connecting');

type Listener = (event: KnownEvent | { type: typeof STALE; data: Record<string, never> }) => void;
const listeners = new Set<Listener>();

export function onEvent(listener: Listener): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

function announce(event: Parameters<Listener>[0]): void {
  for (const listener of listeners) listener(event);
}

export function reloadEverything(): void {
  announce({ type: STALE, data: {} });
}

/** Keeps one WebSocket open for as long as the page is. */
export async function connect(retryMs = FIRST_RETRY_MS): Promise<void> {
  const retry = (afterMs: number): void => {
    connection.set('lost');
    setTimeout(() => connect(Math.min(2 * afterMs, LONGEST_RETRY_MS)), afterMs);
  };
  try {
    // A refused upgrade does not say why, so this tells a missing sign-in from a missing daemon.
    await request('GET', '/api/tokens');
    isSignedOut.set(false);
  } catch {
    return retry(retryMs);
  }

  const socket = new WebSocket(`${location.origin.replace(/^http/, 'ws')}/ws`);
  let hasHeard = true;
  const drop = (): void => {
    clearInterval(pinging);
    socket.onclose = null;
    socket.onmessage = null;
    socket.close();
    retry(connection.value === 'live' ? FIRST_RETRY_MS : retryMs);
  };
  const pinging = setInterval(() => {
    if (!hasHeard || socket.readyState !== WebSocket.OPEN) return drop();
    hasHeard = false;
    socket.send(JSON.stringify({ type: 'dashboard.ping' }));
  }, PING_EVERY_MS);

  socket.onclose = drop;
  socket.onopen = () => {
    connection.set('live');
    reloadEverything();
  };
  socket.onmessage = ({ data }) => {
    hasHeard = true;
    const message = JSON.parse(data);
    if (!('ok' in message)) announce(message);
  };
}
