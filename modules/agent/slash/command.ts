import { Allowance } from '../gateway/budget.ts';
import { openSession } from '../open-session.ts';
import type { Parts, Session, TurnRequest } from '../session.ts';
import type { Conversation } from '../store.ts';

export interface CommandCall {
  parts: Parts;
  request: TurnRequest;
  /** As it is stored now. */
  conversation: Conversation;
  /** What follows the command's name. */
  args: string;
}

export interface CommandReply {
  text: string;
  /** Set when the user is now in another conversation. */
  conversationId?: string;
  spent?: Allowance;
}

export interface SlashCommand {
  name: string;
  usage?: string;
  summary: string;
  /** What it throws is shown to the user as an error. */
  run(call: CommandCall): string | CommandReply | Promise<string | CommandReply>;
}

/** A session with no turn of its own, for a command that looks at the context or compacts it. */
export function commandSession(
  { parts, request, conversation }: CommandCall,
  controller = new AbortController(),
  onNotice?: (message: string) => void,
): Session {
  const { context } = parts;
  return openSession(parts, {
    request,
    turnId: 0,
    controller,
    allowance: Allowance.forTurn(request.source, request.budgetUsd, context.config.agent),
    emit(type, data) {
      if ('message' in data) onNotice?.(String(data.message));
      context.events.emit<string>(
        `agent.${type}`,
        { conversation_id: conversation.id, turn_id: null, ...data },
        { audience: conversation.owner },
      );
    },
  });
}
