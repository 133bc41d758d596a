import { type SplitText, splitText } from '../../../daemon/lib/text/split-text.ts';
import { truncate } from '../../../daemon/text.ts';

const MAX_PART_BYTES = 1400;

/**
 * ntfy reaches most Android phones through Firebase, and cuts the text until the whole push is 4,000 bytes of JSON.
 * The push holds the text and the buttons twice, and the title and the topic three times. This is what is left for one
 * copy, after the fields that every push has.
 */
const COPY_BYTES = 1600;

/** The push also holds this much of the text a third time, for iOS. */
const EXCERPT_LENGTH = 100;

/** What the server adds to each button: its id. */
const BUTTON_ID_BYTES = 24;

/** A longer title would leave little room for the text. */
const MAX_TITLE_BYTES = 300;

/** The title as one line, shortened if it must be. `splitForNtfy` then keeps the whole of it in the text. */
export function ntfyTitle(title: string | null): string {
  const line = oneLine(title);
  if (jsonBytes(line) <= MAX_TITLE_BYTES) return line;

  let length = MAX_TITLE_BYTES;
  while (jsonBytes(`${truncate(line, length)}…`) > MAX_TITLE_BYTES) length--;
  return `${truncate(line, length)}…`;
}

/** Splits a message into parts that reach a phone whole, beside their title and buttons. */
export function splitForNtfy(
  { title, text, topic, actions }: { title: string | null; text: string; topic: string; actions: object[] },
  cutNote: string,
): SplitText {
  const shownTitle = ntfyTitle(title);
  const buttonBytes = jsonBytes(JSON.stringify(actions)) + actions.length * BUTTON_ID_BYTES;
  const roomBytes = COPY_BYTES - buttonBytes - 1.5 * jsonBytes(shownTitle + topic);

  const measure = (part: string): number => {
    const excerpt = truncate(part, EXCERPT_LENGTH);
    return jsonBytes(part) + (jsonBytes(excerpt) - Buffer.byteLength(excerpt)) / 2;
  };
  const whole = shownTitle === oneLine(title) ? text : `${oneLine(title)}\n${text}`;
  return splitText(whole, { size: Math.min(MAX_PART_BYTES, roomBytes), measure }, cutNote);
}

function oneLine(title: string | null): string {
  return title?.replace(/\s+/g, ' ').trim() ?? '';
}

/** As Go writes a string in JSON, where `<`, `>`, `&` and two separators take six bytes each. */
function jsonBytes(text: string): number {
  return Buffer.byteLength(JSON.stringify(text).replace(/[<>&\u2028\u2029]/g, '\\u0000')) - 2;
}
