import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import type { OperationId, ResponseOf } from '../daemon/http/operations.ts';
import { ApiError, messageOf, request } from './client.ts';
import { onEvent, reloadEverything, STALE } from './live.ts';
import { SharedValue } from './shared-value.ts';

/** Lets a burst of events cause one request. */
const GATHER_MS = 80;

/** Dates pass and reviews fall due with no event. */
const REFRESH_MS = 60_000;

export interface Data<Value> {
  /** The last good answer. It stays while the daemon is away, and until the answer to a new address comes. */
  value?: Value;
  error?: ApiError;
}

/**
 * Loads an address, and again after each event whose type starts with one of `prefixes`. `Id` is the address's
 * operation. Where its answer depends on the query, `Value` says which kind this one is.
 */
export function useData<Id extends OperationId, Value extends ResponseOf<Id> = ResponseOf<Id>>(
  path: string | undefined,
  ...prefixes: string[]
): Data<Value> {
  const [data, setData] = useState<Data<Value>>({});
  const watched = [STALE, 'module.status', ...prefixes].join();

  useLayoutEffect(() => {
    if (path === undefined) return setData({});

    let isWanted = true;
    let isLoading = false;
    let isDue = false;
    const load = async (): Promise<void> => {
      if (!isWanted) return;
      isLoading = true;
      isDue = false;
      try {
        const value = (await request<Id>('GET', path)) as Value;
        if (isWanted) setData({ value });
      } catch (error) {
        if (isWanted && error instanceof ApiError) setData(({ value }) => ({ value, error }));
      }
      isLoading = false;
      if (isDue) setTimeout(load, GATHER_MS);
    };
    const loadSoon = (): void => {
      if (!isDue && !isLoading) setTimeout(load, GATHER_MS);
      isDue = true;
    };

    void load();
    const refreshing = setInterval(() => document.hidden || loadSoon(), REFRESH_MS);
    const stopListening = onEvent(({ type }) => {
      if (type !== 'agent.text' && watched.split(',').some((prefix) => type.startsWith(prefix))) loadSoon();
    });
    return () => {
      isWanted = false;
      clearInterval(refreshing);
      stopListening();
    };
  }, [path, watched]);
  return data;
}

/** What the last action had to say. A failure stays until it is dismissed. */
export const notice = new SharedValue<{ text: string; isFailure: boolean } | undefined>(undefined);

/** Runs what a button does, shows its failure or the words that it returns, and brings the page up to date. */
export async function act(work: () => Promise<unknown>): Promise<void> {
  try {
    const said = await work();
    notice.set(typeof said === 'string' ? { text: said, isFailure: false } : undefined);
  } catch (error) {
    notice.set({ text: messageOf(error), isFailure: true });
  }
  reloadEverything();
}

/** The text, once it has stopped changing. */
export function useSettled(text: string): string {
  const [settled, setSettled] = useState(text);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(text), 120);
    return () => clearTimeout(timer);
  }, [text]);
  return settled;
}
