import * as z from 'zod/mini';
import { isoTime } from '../../../daemon/clock.ts';
import { PulseError } from '../../../daemon/errors.ts';
import { mayRead, newestFirstQuery, toPage } from '../../../daemon/http/api.ts';
import type { ResponseOf } from '../../../daemon/http/operations.ts';
import { MODES } from '../config.ts';
import type { ConversationSummary } from '../responses.ts';
import type { Conversation } from '../store.ts';
import { subagentTree } from '../tree.ts';
import { found, owned, type RouteParts, readable } from './access.ts';
import { shortText } from './turns.ts';

const PATH = '/api/agent/conversations';

export function addConversationRoutes(parts: RouteParts): void {
  const { context, conversations, agent } = parts;
  const { api } = context;
  const describe = (conversation: Conversation): ConversationSummary => {
    const { id, owner, key, title, model, mode, parent_id, outside_source, created_at, updated_at } =
      conversation;
    const times = { created_at: isoTime(created_at), updated_at: isoTime(updated_at) };
    return {
      id,
      owner,
      key,
      title,
      model,
      mode,
      parent_id,
      outside_source,
      ...times,
      busy: agent.isBusy(id),
    };
  };

  api.route({
    id: 'createConversation',
    method: 'POST',
    path: PATH,
    summary: 'Start a conversation',
    scopes: ['agent'],
    body: z.strictObject({
      title: z.optional(shortText),
      model: z.optional(shortText),
      mode: z.optional(z.enum(MODES)),
    }),
    status: 201,
    handle({ body, caller }) {
      if (!caller.isOwner && (body.mode === 'acceptEdits' || body.mode === 'bypassPermissions')) {
        throw new PulseError('forbidden_scope', `Only the owner's token may choose the mode ${body.mode}.`);
      }
      return describe(conversations.create({ ...body, owner: caller.name }, context.clock.now()));
    },
  });

  api.route({
    id: 'listConversations',
    method: 'GET',
    path: PATH,
    summary: 'List conversations, newest first',
    scopes: ['read', 'agent'],
    query: z.object(newestFirstQuery),
    handle({ query: { cursor, limit }, caller }) {
      const listed = conversations.list(mayRead(caller) ? null : caller.name, cursor, limit + 1);
      const { rows, next_cursor } = toPage(listed, limit, ({ seq }) => seq);
      return { conversations: rows.map(describe), next_cursor };
    },
  });

  api.route({
    id: 'getConversation',
    method: 'GET',
    path: `${PATH}/:id`,
    summary: 'A conversation, with its messages, summary, tasks and how each turn ended',
    scopes: ['read', 'agent'],
    handle({ param, caller }) {
      const conversation = found(readable(caller, conversations.find(param('id'))));
      return { ...describe(conversation), ...contentsOf(parts, conversation) };
    },
  });

  api.route({
    id: 'getSubagentTree',
    method: 'GET',
    path: `${PATH}/:id/tree`,
    summary: "A conversation's subagents, as they are now",
    scopes: ['read', 'agent'],
    handle: ({ param, caller }) =>
      subagentTree(parts, found(readable(caller, conversations.find(param('id'))))),
  });

  api.route({
    id: 'deleteConversation',
    method: 'DELETE',
    path: `${PATH}/:id`,
    summary: 'Delete a conversation and its events. Its cost stays in the spend',
    scopes: ['agent'],
    async handle({ param, caller }) {
      await agent.delete(found(owned(caller, conversations.find(param('id')))).id);
      return { deleted: true };
    },
  });
}

function contentsOf(
  { turns, tasks, context }: RouteParts,
  { id, summary, todos, reported_tokens }: Conversation,
): Omit<ResponseOf<'getConversation'>, keyof ConversationSummary> {
  return {
    summary,
    context_tokens: reported_tokens,
    compact_at_tokens: context.config.agent.compact_at_tokens,
    todos: JSON.parse(todos),
    tasks: tasks.list(id),
    turns: turns.list(id).map(({ conversation_id: _, ...turn }) => ({
      ...turn,
      in_context: turn.in_context === 1,
      pinned: turn.pinned === 1,
      started_at: isoTime(turn.started_at),
      finished_at: isoTime(turn.finished_at),
    })),
    messages: turns
      .messages(id, { inContextOnly: false })
      .map(({ turn_id, role, content }) => ({ turn_id, role, content })),
  };
}
