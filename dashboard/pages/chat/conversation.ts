import { useLayoutEffect, useMemo, useState } from 'preact/hooks';
import type { ConversationDetails } from '../../../modules/agent/responses.ts';
import { onEvent, STALE } from '../../live.ts';

export const CONVERSATIONS = '/api/agent/conversations';

/** The events after which a conversation has new messages or figures. */
export const TURN_EVENTS = [
  'agent.started',
  'agent.tool',
  'agent.result',
  'agent.command',
  'agent.subagent',
  'agent.task',
];

export type Conversation = ConversationDetails;
type Message = Conversation['messages'][number];
export type Block = Message['content'][number];

function textOf({ content }: Message): string {
  return content.map((block) => (block.type === 'text' ? block.text : '')).join('');
}

/** The replies that are being written, or that have just ended and are not yet in `stored`. */
export function useStreamedText(id: string, stored: Conversation | undefined): string[] {
  const [streamed, setStreamed] = useState({ ended: '', growing: '' });

  useLayoutEffect(
    () =>
      onEvent(({ type, data }) => {
        if (type === STALE) return setStreamed((old) => ({ ...old, ended: '' }));
        if (!('conversation_id' in data) || data.conversation_id !== id) return;

        if (type === 'agent.text') setStreamed((old) => ({ ...old, growing: old.growing + data.text }));
        else if (type === 'agent.retry' || type === 'agent.started')
          setStreamed((old) => ({ ...old, growing: '' }));
        else if (type === 'agent.tool' || type === 'agent.result')
          setStreamed((old) => ({ ...old, ended: old.growing || old.ended, growing: '' }));
      }),
    [id],
  );

  const said = useMemo(
    () =>
      stored?.messages
        .filter(({ role }) => role === 'assistant')
        .slice(-2)
        .map(textOf) ?? [],
    [stored],
  );
  // A stored conversation that is at rest holds all there is, whatever was missed while the connection was down.
  if (stored && !stored.busy) return [];
  return [
    said.some((text) => text.endsWith(streamed.ended)) ? '' : streamed.ended,
    said.at(-1) === streamed.growing ? '' : streamed.growing,
  ].filter(Boolean);
}
