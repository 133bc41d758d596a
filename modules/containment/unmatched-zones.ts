import { findRestricted } from '../../daemon/lib/files/find-paths.ts';
import type { Inventory } from './inventory.ts';

export interface UnmatchedZone {
  zone: string;
  pattern: string;
}

/** The user's own patterns that cover nothing in the root. A slip in one leaves a private folder outside its zone. */
export async function unmatchedZones({ root, written }: Inventory): Promise<UnmatchedZone[]> {
  const unmatched: UnmatchedZone[] = [];
  for (const { zone, pattern, belowRoot } of written) {
    const { done } = await findRestricted(root, [belowRoot]).next();
    if (done) unmatched.push({ zone, pattern });
  }
  return unmatched;
}
