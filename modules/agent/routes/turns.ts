import * as z from 'zod/mini';
import { isoTime } from '../../../daemon/clock.ts';
import type { Caller, Client, RouteRequest } from '../../../daemon/http/api.ts';
import { sendOrDrop } from '../../../daemon/http/event-feed.ts';
import type { ResponseOf } from '../../../daemon/http/operations.ts';
import type { Reply } from '../../../daemon/http/replies.ts';
import { EventStream } from '../../../daemon/http/sse.ts';
import { someText } from '../../../daemon/validate.ts';
import type { AgentResult } from '../responses.ts';
import type { TurnRequest } from '../session.ts';
import type { Conversation } from '../store.ts';
import { found, owned, type RouteParts } from './access.ts';

export const shortText = someText.check(z.maxLength(200));

/** Chat services number their chats. */
const conversationKey = z.pipe(z.union([shortText, z.number()]), z.transform(String));

const messageFields = {
  text: someText,
  model: z.optional(shortText),
  schema: z.optional(z.record(z.string(), z.unknown())),
  outside: z.optional(shortText),
};

const askRequest = z.strictObject({ ...messageFields, conversation: z.optional(conversationKey) });

const interruptRequest = z
  .strictObject({ conversation_id: z.optional(z.string()), conversation: z.optional(conversationKey) })
  .check(
    z.refine(
      (request) => request.conversation_id ?? request.conversation,
      'Give conversation_id or conversation',
    ),
  );

export function addTurnRoutes(parts: RouteParts): void {
  const { context, conversations, agent } = parts;
  const { api } = context;
  const byIdOrKey = (caller: Caller, key: string): Conversation | undefined =>
    conversations.findByKey(caller.name, key) ?? owned(caller, conversations.find(key));
  const from = ({ name, isOwner }: Caller): Pick<TurnRequest, 'source' | 'isOwner'> => ({
    source: name,
    isOwner,
  });

  const toTurn = (
    { conversation: key, ...message }: z.infer<typeof askRequest>,
    caller: Caller,
  ): TurnRequest => {
    // A slash command needs no model. Anything else must not leave an empty conversation behind.
    if (!message.text.startsWith('/')) agent.requireModel();
    const conversation =
      (key ? byIdOrKey(caller, key) : undefined) ?? agent.openConversation({ owner: caller.name, key });
    return { ...message, ...from(caller), conversation };
  };
  const answer = (
    turn: TurnRequest,
    { header, client }: Pick<RouteRequest<unknown, unknown>, 'header' | 'client'>,
  ) => (header('accept')?.includes('text/event-stream') ? streamTurn(parts, turn, client) : agent.ask(turn));

  api.command({
    type: 'agent.ask',
    scopes: ['agent'],
    input: askRequest,
    handle: (request, caller) => agent.ask(toTurn(request, caller)),
  });
  api.route({
    id: 'askAgent',
    method: 'POST',
    path: '/api/agent/ask',
    summary: 'Ask the agent. The same conversation key continues a conversation',
    scopes: ['agent'],
    body: askRequest,
    handle: (request) => answer(toTurn(request.body, request.caller), request),
  });
  api.route({
    id: 'sendMessage',
    method: 'POST',
    path: '/api/agent/conversations/:id/messages',
    summary: "Send a message and get the result, or the turn's events with Accept: text/event-stream",
    scopes: ['agent'],
    body: z.strictObject(messageFields),
    handle({ param, body, caller, header, client }) {
      const conversation = found(owned(caller, conversations.find(param('id'))));
      return answer({ ...body, ...from(caller), conversation }, { header, client });
    },
  });

  const interrupt = async (caller: Caller, key: string): Promise<ResponseOf<'interruptConversation'>> => ({
    interrupted: await agent.interrupt(found(byIdOrKey(caller, key)).id),
  });
  api.command({
    type: 'agent.interrupt',
    scopes: ['agent'],
    input: interruptRequest,
    handle: (request, caller) => interrupt(caller, request.conversation_id ?? request.conversation ?? ''),
  });
  api.route({
    id: 'interruptConversation',
    method: 'POST',
    path: '/api/agent/conversations/:id/interrupt',
    summary: 'End the current turn, its subagents, waiting messages and background tasks',
    scopes: ['agent'],
    handle: ({ param, caller }) => interrupt(caller, param('id')),
  });
}

/** The turn goes on if the client leaves: its result is stored either way. */
function streamTurn({ context, agent }: RouteParts, turn: TurnRequest, client: Client): Promise<Reply> {
  return new Promise((resolve, reject) => {
    let turnId: number | undefined;
    let stream: EventStream | undefined;
    // Opened only once the turn has begun, so that a refusal is still an HTTP error.
    const open = (): EventStream => {
      stream ??= new EventStream(client);
      resolve(stream.reply);
      return stream;
    };
    const onBegin = (id: number): void => {
      turnId = id;
      open();
    };

    let lastSeq = 0;
    const unsubscribe = context.events.on('agent.*', (event) => {
      const { type, data } = event;
      const isOurs =
        ('turn_id' in data && data.turn_id === turnId) ||
        (type === 'agent.tool' && data.root_turn_id === turnId);
      if (!stream || !isOurs) return;
      lastSeq = event.seq;
      sendOrDrop(stream, { ...event, json: JSON.stringify(event) });
    });

    const finish = (result: AgentResult): void => {
      // A slash command has no turn, and so no event of its own.
      const event = { seq: lastSeq, at: isoTime(context.clock.now()), type: 'agent.result', data: result };
      if (!stream) open().send({ ...event, json: JSON.stringify(event) });
      open().end();
    };
    const fail = (error: unknown): void => {
      if (stream) context.log.error({ err: error }, 'A streamed turn failed');
      stream?.disconnect();
      reject(error);
    };
    void agent
      .ask({ ...turn, onBegin })
      .finally(unsubscribe)
      .then(finish, fail);
  });
}
