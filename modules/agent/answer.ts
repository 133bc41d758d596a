import { isSentinel } from '../../daemon/lib/text/sentinel.ts';
import { type Message, textOf } from './gateway/model.ts';

export const CONTINUE_PROMPT =
  'Your reply reached the output limit. Carry on from the exact point where it stopped, repeating nothing. ' +
  'A tool call that was cut short was not run: make it again, smaller.';

/** One short sentence that only announces a look-up, such as "Let me check your notes." */
const LEAD_IN =
  /^((ok(ay)?|sure|right|now|first|next),? )*(let me|let['’]s|i['’]ll|i will|i['’]m going to|i need to) (first |now |quickly |just |start by |begin by )?((check|look|search|read|fetch|open)(ing)?|see|take a look|have a look)\b(?![^\n]*[.!?:;—] +\S)[^\n]{0,100}$/i;

/** The same without a subject, such as "Checking your notes…" */
const BARE_LEAD_IN =
  /^(one moment|(looking|checking|searching|fetching)( (up|at|for|in|into|your|the|that|it|now)( (?!is|are|was|were|shows|says)[\p{L}'’]+){0,3})?)[.…:]*$/iu;

const LOOK_UP_TOOL = /Read|Grep|Glob|Search|Fetch|List|Bash|Skill|Agent/;

/** A longer passage, or one of several lines, is more than a note on how the search is going. */
const PROGRESS_NOTE = /^.{0,300}$/;

interface Passage {
  text: string;
  isBeforeLookUp: boolean;
}

/**
 * All that the model wrote for the user in one turn's messages. A model often gives its answer, calls a tool and then
 * adds a few words, so the last message alone would lose the answer. Announcements and repeats are left out.
 */
export function answerIn(messages: Message[]): string {
  const written = passagesIn(messages);
  // Notes on a search that ended in NO_ACTION would add up to what looks like a report.
  const foundNothing = isSentinel(written.at(-1)?.text ?? '');
  const asides = foundNothing ? [PROGRESS_NOTE] : [LEAD_IN, BARE_LEAD_IN];
  const passages = written
    .filter(
      ({ text, isBeforeLookUp }) =>
        !isBeforeLookUp || isSentinel(text) || !asides.some((pattern) => pattern.test(text.trim())),
    )
    .map(({ text }) => text);
  if (passages.length === 1) return passages[0] ?? '';

  const trimmed = passages.map((text) => text.trim());
  const isRepeatedLater = (text: string, index: number): boolean =>
    trimmed
      .slice(index + 1)
      .some((later) => `\n${later} `.includes(`\n${text} `) || later.startsWith(`${text}\n`));
  return trimmed.filter((text, index) => !isRepeatedLater(text, index)).join('\n\n');
}

/** The last thing that the model wrote, which is what a schema or a Stop hook judges. */
export function lastWordsIn(messages: Message[]): string {
  return passagesIn(messages).at(-1)?.text ?? '';
}

/** A reply that was cut short or paused is one passage with the reply that goes on from it. */
function passagesIn(messages: Message[]): Passage[] {
  const passages: Passage[] = [];
  let open: Passage | undefined;
  for (const [index, { role, content }] of messages.entries()) {
    if (role === 'user') {
      const isGoingOn = [content, messages[index + 1]?.content ?? []].some(
        (blocks) => textOf(blocks) === CONTINUE_PROMPT,
      );
      if (!isGoingOn) open = undefined;
      continue;
    }

    if (!open) {
      open = { text: '', isBeforeLookUp: false };
      passages.push(open);
    }
    open.text += textOf(content);
    open.isBeforeLookUp = content.some((block) => block.type === 'tool_use' && LOOK_UP_TOOL.test(block.name));
  }
  return passages.filter(({ text }) => text.trim() !== '');
}
