import { hash } from 'node:crypto';
import type { Block, Message, Prompt } from '../gateway/model.ts';
import type { Core } from '../session.ts';
import type { Conversation } from '../store.ts';
import type { StoredMessage } from '../turn-store.ts';
import { isThinking, repairMessages } from './repair.ts';

const CLEARED = '[This output was cleared to make room. Make the call again if you need it.]';

/** A stored conversation as the model sees it during one turn. */
export class Transcript {
  private prefix = '';
  private readonly core: Core;
  private readonly conversationId: string;
  private readonly turnId: number;

  constructor(core: Core, conversationId: string, turnId: number) {
    this.core = core;
    this.conversationId = conversationId;
    this.turnId = turnId;
  }

  /** The messages that are in context, with old tool output cleared. */
  stored({ cleared_through } = this.core.conversations.get(this.conversationId)): StoredMessage[] {
    const clear = (block: Block): Block =>
      block.type === 'tool_result' ? { ...block, content: CLEARED } : block;

    return this.core.turns
      .messages(this.conversationId, { inContextOnly: true })
      .map((message) =>
        message.id <= cleared_through && !message.pinned
          ? { ...message, content: message.content.map(clear) }
          : message,
      );
  }

  /**
   * Always a sequence that the API accepts. A thinking block is signed over all that came before it, and is
   * refused once that has changed, so those from before the last such change are left out.
   */
  messages(preamble: Omit<Prompt, 'messages'>, conversation: Conversation): Message[] {
    const { summary, cleared_through } = conversation;
    const stored = this.stored(conversation);
    this.prefix = hash('sha1', JSON.stringify([preamble, summary, cleared_through, stored[0]?.turn_id]));
    const lastStale = stored.findLastIndex(
      ({ role, prefix }) => role === 'assistant' && prefix !== this.prefix,
    );

    const opening = `[Not from the user] A summary of this conversation's earlier part:\n${summary}`;
    return repairMessages([
      ...(summary ? [{ role: 'user' as const, content: [{ type: 'text' as const, text: opening }] }] : []),
      ...stored.map(({ role, content }, index) => ({
        role,
        content: index <= lastStale ? content.filter((block) => !isThinking(block)) : content,
      })),
    ]);
  }

  append(message: Message): void {
    this.core.turns.append(this.turnId, message, message.role === 'assistant' ? this.prefix : null);
  }

  /** Adds words to what the user's side has said. */
  addNotes(notes: string[]): void {
    if (notes.length > 0)
      this.append({ role: 'user', content: notes.map((text) => ({ type: 'text', text })) });
  }

  /** Leaves all thinking so far out of the context. False if there was none to leave out. */
  dropThinking(): boolean {
    return this.core.turns.clearPrefixes(this.conversationId);
  }

  /** Leaves this turn out of the context of later ones. */
  withdrawTurn(): void {
    this.core.turns.leaveOutOfContext([this.turnId]);
    this.core.conversations.update(this.conversationId, { reported_tokens: 0 });
  }
}
