import { useLayoutEffect, useRef } from 'preact/hooks';
import type { AgentResult } from '../../../modules/agent/index.ts';
import { request } from '../../client.ts';
import { saveDraft, useDraft } from '../../drafts.ts';
import { go, itemLink } from '../../navigation.ts';
import { Action } from '../../parts/controls.tsx';
import { SharedValue } from '../../shared-value.ts';
import { act } from '../../use-data.ts';
import { CONVERSATIONS } from './conversation.ts';

/** What the last slash command answered. It is no part of the stored conversation. */
export const commandReply = new SharedValue<AgentResult | undefined>(undefined);

/**
 * Resolves once the turn has begun, and so once the message is stored. The rest arrives over the WebSocket.
 * A slash command has no turn: its result is returned.
 */
async function deliver(id: string, text: string): Promise<AgentResult | undefined> {
  const address = `${CONVERSATIONS}/${id}/messages`;
  const response = await fetch(address, {
    method: 'POST',
    headers: { accept: 'text/event-stream' },
    body: JSON.stringify({ text }),
  }).catch(() => {
    throw new Error('Pulse did not answer. Your message is still here.');
  });
  if (!response.ok) throw new Error((await response.json()).error.message);

  const stream = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  // A skill is called as a command is, but starts a turn, which may wait for an approval.
  const first = stream && text.startsWith('/') ? await firstEvent(stream) : undefined;
  await stream?.cancel();
  return first?.type === 'agent.result' ? first.data : undefined;
}

async function firstEvent(
  stream: ReadableStreamDefaultReader<string>,
): Promise<{ type: string; data: AgentResult }> {
  for (let received = ''; ; ) {
    const json = /^data: ([^\n]*)\n/m.exec(received)?.[1];
    if (json) return JSON.parse(json);

    const { value } = await stream.read();
    if (value === undefined) throw new Error('Pulse stopped before it answered. Your message is still here.');
    received += value;
  }
}

/** With an empty `id`, sending starts a conversation. */
export function Composer({ id, isBusy }: { id: string; isBusy?: boolean }) {
  const [text = '', setText] = useDraft<string>(`chat:${id}`);
  const area = useRef<HTMLTextAreaElement>(null);
  const isSending = useRef(false);
  useLayoutEffect(() => {
    // On a phone this would raise the keyboard over the conversation.
    if (matchMedia('(pointer: fine)').matches) area.current?.focus({ preventScroll: true });
  }, []);

  const send = async (): Promise<void> => {
    const target = id || (await request<'createConversation'>('POST', CONVERSATIONS)).id;
    const result = await deliver(target, text.trim()).catch(async (error) => {
      // It would be left empty.
      if (!id) await request('DELETE', `${CONVERSATIONS}/${target}`).catch(() => {});
      throw error;
    });

    // A command may take long, and the next message may have been begun meanwhile.
    const typed = area.current?.value ?? text;
    const rest = (typed.startsWith(text) ? typed.slice(text.length) : typed) || undefined;
    const next = result?.conversation_id ?? target;
    commandReply.set(result?.turn_id === null ? result : undefined);
    setText(next === id ? rest : undefined);
    if (next === id || !area.current) return;
    saveDraft(`chat:${next}`, rest);
    go(itemLink('chat', next));
  };
  const submit = async (event: Event): Promise<void> => {
    event.preventDefault();
    if (text.trim() === '' || isSending.current) return;
    isSending.current = true;
    await act(send);
    isSending.current = false;
  };

  return (
    <form class="composer" onSubmit={submit}>
      <textarea
        ref={area}
        aria-label="Message"
        placeholder="Ask anything, or /help"
        rows={2}
        value={text}
        onInput={({ currentTarget }) => setText(currentTarget.value)}
        onKeyDown={(event) => event.key === 'Enter' && !event.shiftKey && !event.isComposing && submit(event)}
      />
      {isBusy && <Action run={() => request('POST', `${CONVERSATIONS}/${id}/interrupt`)}>Stop</Action>}
      <button type="submit" class="primary">
        Send
      </button>
    </form>
  );
}
