import { truncate } from '../../../daemon/text.ts';
import type { StoredMessage } from '../turn-store.ts';

/** In characters, for one call. */
const PART_LENGTH = 150_000;

/** What the assistant and its tools said gets this much room even when the user's words fill a part. */
const LEAST_ROOM_FOR_OTHERS = PART_LENGTH / 4;

interface Piece {
  text: string;
  isUsers: boolean;
}

/** Messages as plain text for the summariser, in as few parts as hold every word that the user wrote. */
export function summaryInputs(messages: StoredMessage[]): string[] {
  const pieces = messages.flatMap(toPieces);
  const lengthOf = (some: Piece[], longest = Infinity): number =>
    some.reduce((sum, { text }) => sum + Math.min(text.length, longest) + 2, 0);
  const others = pieces.filter(({ isUsers }) => !isUsers);
  const room = Math.max(
    LEAST_ROOM_FOR_OTHERS,
    PART_LENGTH - lengthOf(pieces.filter(({ isUsers }) => isUsers)),
  );

  // The longest of the other pieces are cut first.
  let longest = room;
  while (longest > 100 && lengthOf(others, longest) > room) longest = Math.floor(longest * 0.7);
  const lines = pieces.map(({ text, isUsers }) =>
    isUsers || text.length <= longest ? text : `${truncate(text, longest)}…`,
  );
  return inParts(lines.join('\n'));
}

function toPieces({ role, content }: StoredMessage): Piece[] {
  return content.flatMap((block) => {
    if (block.type === 'text') return { text: `${role}: ${block.text}`, isUsers: role === 'user' };
    if (block.type === 'tool_use')
      return { text: `call: ${block.name} ${truncate(JSON.stringify(block.input), 500)}`, isUsers: false };
    return block.type === 'tool_result' && typeof block.content === 'string'
      ? { text: `result: ${truncate(block.content, 2000)}`, isUsers: false }
      : [];
  });
}

/** A part ends at a line break or a space, where there is one in its last tenth. */
function inParts(text: string): string[] {
  if (text.length <= PART_LENGTH) return [text];

  const breaks = ['\n', ' '].map((mark) => text.lastIndexOf(mark, PART_LENGTH));
  const end = breaks.find((index) => index > 0.9 * PART_LENGTH) ?? truncate(text, PART_LENGTH).length;
  return [text.slice(0, end), ...inParts(text.slice(end))];
}
