/** The words that mean "nothing to report", as the source of a pattern. */
export const SENTINEL = '(?:NO\\\\?_(?:ACTION|URGENT|EVENTS)|HEARTBEAT\\\\?_OK)';

/** Markup, quotes, punctuation and emoji, with which a model dresses up the word. */
export const DRESSING = '[^\\p{L}\\p{N}]*';

const ALONE = new RegExp(`^${DRESSING}(?:${SENTINEL}${DRESSING})+$`, 'iu');

/** Whether a text is such a word and nothing else, however it is dressed. */
export function isSentinel(text: string): boolean {
  return ALONE.test(text);
}
