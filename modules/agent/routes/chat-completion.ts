import { hash, randomUUID } from 'node:crypto';
import { SECOND_MS } from '../../../daemon/clock.ts';
import { PulseError } from '../../../daemon/errors.ts';
import type { Caller, Client } from '../../../daemon/http/api.ts';
import type { ResponseOf } from '../../../daemon/http/operations.ts';
import { jsonReply } from '../../../daemon/http/replies.ts';
import { EventStream } from '../../../daemon/http/sse.ts';
import { isModelAlias, type Message } from '../gateway/model.ts';
import type { AgentResult } from '../responses.ts';
import type { TurnRequest } from '../session.ts';
import type { RouteParts } from './access.ts';
import type { ChatRequest } from './openai.ts';

const REMEMBERED_ANSWERS = 2000;

/** Where there is none, the turn is an error. */
const FINISH_REASONS: Partial<Record<AgentResult['status'], string>> = {
  success: 'stop',
  max_turns: 'length',
  refused: 'content_filter',
};

/** The client keeps the history and sends all of it, so each request is a conversation of its own. */
export async function completeChat(
  parts: RouteParts,
  request: ChatRequest,
  caller: Caller,
  cleanAnswers: Set<string>,
  client: Client,
) {
  const turn = toTurn(parts, request, caller, cleanAnswers);
  const noteAnswer = (text: string): void => {
    if (parts.conversations.find(turn.conversation.id)?.outside_source === null)
      cleanAnswers.add(fingerprint(text));
    const [oldest] = cleanAnswers;
    if (cleanAnswers.size > REMEMBERED_ANSWERS && oldest) cleanAnswers.delete(oldest);
  };
  const head = {
    id: `chatcmpl-${randomUUID()}`,
    created: Math.floor(parts.context.clock.now() / SECOND_MS),
    model: request.model,
  };

  // Nobody could come back for the answer, so it is not worth paying for once the client has left.
  const controller = new AbortController();
  client.signal.addEventListener('abort', () => controller.abort(new Error('The client disconnected.')));
  const { signal } = controller;

  if (request.stream) {
    return new Promise<Response>((resolve, reject) => {
      let events: EventStream | undefined;
      // Opened only when there is something to send, so that a refusal is still an HTTP error.
      const open = (): EventStream => {
        events ??= new EventStream(client);
        resolve(events.reply);
        return events;
      };
      stream({ parts, request, turn, head, signal }, open).then(noteAnswer, (error) => {
        events?.disconnect();
        reject(error);
      });
    });
  }

  const result = await parts.agent.ask(turn, signal);
  const finish_reason = FINISH_REASONS[result.status];
  if (!finish_reason) {
    const failure: Response = jsonReply(result.status === 'budget' ? 429 : 502, errorOf(result), {
      'x-should-retry': 'false',
    });
    return failure;
  }

  noteAnswer(contentOf(result));
  const message = { role: 'assistant', content: contentOf(result), refusal: null };
  return {
    ...head,
    object: 'chat.completion',
    choices: [{ index: 0, message, finish_reason }],
    usage: usageOf(result),
  };
}

/** Resolves to all the text that was sent. */
async function stream(
  {
    parts,
    request,
    turn,
    head,
    signal,
  }: { parts: RouteParts; request: ChatRequest; turn: TurnRequest; head: object; signal: AbortSignal },
  open: () => EventStream,
): Promise<string> {
  let sent = '';
  const send = (data: object): void => open().write(`data: ${JSON.stringify(data)}\n\n`);
  const sendChunk = (rest: object): void => send({ ...head, object: 'chat.completion.chunk', ...rest });
  const sendDelta = (delta: object, finish_reason: string | null = null): void =>
    sendChunk({ choices: [{ index: 0, delta, finish_reason }] });

  let gap = '';
  const unsubscribe = parts.context.events.on('agent.*', ({ type, data }) => {
    if (data.conversation_id !== turn.conversation.id) return;
    if (type === 'agent.started') sendDelta({ role: 'assistant', content: '' });
    // An answer that must fit a schema is sent whole, once it does.
    if (type !== 'agent.text' || turn.schema) gap = sent ? '\n\n' : '';
    else {
      sendDelta({ content: gap + data.text });
      [gap, sent] = ['', sent + gap + data.text];
    }
  });
  const result = await parts.agent.ask(turn, signal).finally(unsubscribe);

  const finishReason = FINISH_REASONS[result.status];
  if (finishReason) {
    if (!sent) sendDelta({ role: 'assistant', content: contentOf(result) });
    sendDelta({}, finishReason);
    if (request.stream_options?.include_usage) sendChunk({ choices: [], usage: usageOf(result) });
  } else {
    send(errorOf(result));
  }
  open().write('data: [DONE]\n\n');
  open().end();
  return sent || contentOf(result);
}

function toTurn(
  { agent, turns, context }: RouteParts,
  { messages, model, response_format: format }: ChatRequest,
  caller: Caller,
  cleanAnswers: Set<string>,
): TurnRequest {
  const said = messages.map(({ role, content }) => {
    if (Array.isArray(content) && content.some(({ type }) => type !== 'text'))
      throw new PulseError('invalid_request', 'messages: Only text is taken here.');
    return {
      role,
      text: Array.isArray(content) ? content.map(({ text = '' }) => text).join('\n') : (content ?? ''),
    };
  });
  const last = said.pop();
  if (last?.role !== 'user' || !last.text.trim())
    throw new PulseError('invalid_request', 'messages: The last one must be from the user, and not empty.');
  agent.requireModel();

  const conversation = agent.openConversation({ owner: caller.name });
  const exchanges: { messages: Message[] }[] = [];
  for (const { role, text } of said) {
    const preface =
      role === 'user' || role === 'assistant'
        ? ''
        : `[From the app that the user is writing in, as "${role}"]\n`;
    if (role !== 'assistant' || exchanges.length === 0) exchanges.push({ messages: [] });
    exchanges.at(-1)?.messages.push({
      role: role === 'assistant' ? 'assistant' : 'user',
      content: [{ type: 'text', text: preface + text }],
    });
  }
  turns.addFinished(conversation.id, exchanges, context.clock.now());

  // An earlier answer may repeat a web page. Only one that Pulse remembers giving without any is not outside text.
  const hasForeignText = said.some(
    ({ role, text }) =>
      !['user', 'system', 'developer'].includes(role) && !cleanAnswers.has(fingerprint(text)),
  );
  return {
    conversation,
    text: last.text,
    source: caller.name,
    isOwner: caller.isOwner,
    // Many clients insist on a name of OpenAI's, which then means the configured model.
    model: isModelAlias(model) || model.startsWith('claude-') ? model : undefined,
    schema: format?.type === 'json_object' ? { type: 'object' } : format?.json_schema?.schema,
    outside: hasForeignText ? 'client-history' : undefined,
  };
}

function fingerprint(text: string): string {
  return hash('sha256', text.trim());
}

function contentOf({ text, output }: AgentResult): string {
  return output === undefined || output === null ? text : JSON.stringify(output);
}

function errorOf({ status, reason }: AgentResult): object {
  return { error: { code: status, type: status, message: reason } };
}

function usageOf({ usage }: AgentResult): ResponseOf<'createChatCompletion'>['usage'] {
  const prompt_tokens =
    usage.input_tokens + usage.cache_read_input_tokens + usage.cache_creation_input_tokens;
  return {
    prompt_tokens,
    completion_tokens: usage.output_tokens,
    total_tokens: prompt_tokens + usage.output_tokens,
  };
}
