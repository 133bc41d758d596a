export { type Limit, type SplitText, splitText } from '../../daemon/split-text.ts';

/** Stands in for the part of a notification that was left out. */
export function restNote(id: string): string {
  return `[…] The rest: /api/notifications/${id}`;
}
