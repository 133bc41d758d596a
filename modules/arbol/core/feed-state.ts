import type { Flow } from './flow-format.ts';

// Apart from sources.ts, so that showing a flow loads no feed parser.

export const FAILURES_TO_TRIP = 50;

export interface FeedState {
  etag: string | null;
  modified: string | null;
  failures: number;
  /** Set when the last failure may pass by itself. Such a feed is still tried at every run. */
  is_transient?: boolean | undefined;
  /** With no failures, why a fallback had to be used. */
  problem: string | null;
  checked_at: number;
  /** When its items were last read. */
  fetched_at: number | null;
}

export const NEW_FEED: FeedState = {
  etag: null,
  modified: null,
  failures: 0,
  problem: null,
  checked_at: 0,
  fetched_at: null,
};

export function addressesOf({ source: { url, urls } }: Flow): string[] {
  return [...new Set(url ? [url, ...urls] : urls)];
}
