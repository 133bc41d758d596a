import type { Session } from './session.ts';
import type { SubagentTask } from './tools/delegate.ts';

const MAX_SUBAGENTS_PER_TURN = 20;

/** Gives a task to a subagent, in a conversation of its own, and returns its report. */
export async function runSubagent(
  session: Session,
  { description, prompt, type, model }: SubagentTask,
  signal: AbortSignal,
): Promise<string> {
  const { parts, setup, request, root } = session;
  const definition = setup.agents.find(({ name }) => name === type);
  if (!definition)
    throw new Error(
      `There is no such subagent_type. Types: ${setup.agents.map(({ name }) => name).join(', ')}.`,
    );
  if (++root.subagentCount > MAX_SUBAGENTS_PER_TURN)
    throw new Error(`A turn may start ${MAX_SUBAGENTS_PER_TURN} subagents. Do the rest yourself.`);

  const conversation = parts.agent.openConversation({
    owner: request.conversation.owner,
    parent_id: session.conversationId,
    agent_type: type,
    title: description,
    model:
      model ?? definition.model ?? request.model ?? parts.conversations.get(session.conversationId).model,
  });
  const subagent = { parent: session, definition };
  const { status, text, reason } = await parts.agent.ask(
    { conversation, text: prompt, source: request.source, subagent },
    signal,
  );

  if (status === 'success') return text;
  throw new Error(
    `The subagent ended with ${status}. ${reason}${text === reason ? '' : `\nIts last words: ${text}`}`,
  );
}
