import { answerIn } from './answer.ts';
import { textOf } from './gateway/model.ts';
import type { Core } from './session.ts';
import type { TurnRow } from './turn-store.ts';

/** One turn as a person would retell it: what was asked and what was answered, without the tools. */
export interface Exchange extends TurnRow {
  owner: string;
  outside_source: string | null;
  question: string;
  answer: string;
}

export function toExchange({ conversations, turns }: Core, turn: TurnRow): Exchange {
  const { owner, outside_source } = conversations.get(turn.conversation_id);
  const messages = turns.messagesOfTurn(turn.id);
  return {
    ...turn,
    owner,
    outside_source,
    question: textOf(messages[0]?.content.slice(0, 1) ?? []),
    answer: answerIn(messages),
  };
}
