import { truncate } from '../../../daemon/text.ts';
import { localDate } from '../../../daemon/time-zone.ts';
import type { Block } from '../gateway/model.ts';
import type { Conversation } from '../store.ts';
import type { CommandCall, CommandReply, SlashCommand } from './command.ts';

// The commands that start, find, copy and name conversations.

const LISTED = 10;
const SEARCHED = 200;

/** The same key leads there from now on, so a chat or a bot moves with the user. */
function moveTo({ parts, conversation }: CommandCall, { id }: Conversation, text: string): CommandReply {
  if (id !== conversation.id) parts.conversations.moveKey(conversation, id);
  return { text, conversationId: id };
}

function render(block: Block): string[] {
  if (block.type === 'text') return [block.text];
  return block.type === 'tool_use' ? [`> ${block.name} ${truncate(JSON.stringify(block.input), 300)}`] : [];
}

export const conversationCommands: SlashCommand[] = [
  {
    name: 'new',
    usage: '[TITLE]',
    summary: 'Start a new conversation',
    run(call) {
      const { owner, model, mode } = call.conversation;
      return moveTo(
        call,
        call.parts.agent.openConversation({ owner, model, mode, title: call.args || undefined }),
        'This is a new conversation.',
      );
    },
  },
  {
    name: 'resume',
    usage: '[ID or TITLE]',
    summary: 'List earlier conversations, or go back to one',
    run(call) {
      const { parts, conversation, args } = call;
      const others = parts.conversations
        .list(conversation.owner, Number.MAX_SAFE_INTEGER, SEARCHED)
        .filter(({ id, title }) => id !== conversation.id && title !== null);
      if (args === '') {
        const lines = others
          .slice(0, LISTED)
          .map(
            ({ id, title, updated_at }) =>
              `${id.slice(0, 8)}  ${localDate(updated_at, parts.context.timezone)}  ${title}`,
          );
        return lines.length > 0
          ? `${lines.join('\n')}\nGo back to one with /resume ID.`
          : 'There is no earlier conversation.';
      }

      const byId = parts.conversations.find(args);
      const chosen =
        (byId?.owner === conversation.owner && !byId.parent_id ? byId : undefined) ??
        others.find(({ id }) => id.startsWith(args)) ??
        others.find(({ title }) => title?.toLowerCase().includes(args.toLowerCase()));
      if (!chosen) throw new Error('No conversation of yours has that id or title. /resume lists them.');
      if (chosen.key !== null && conversation.key !== null && chosen.id !== conversation.id)
        throw new Error('That conversation is in use in another chat.');
      return moveTo(call, chosen, `Back in "${chosen.title}".`);
    },
  },
  {
    name: 'fork',
    usage: '[TITLE]',
    summary: 'Go on in a copy of this conversation',
    run(call) {
      const { agent, conversations, turns, context } = call.parts;
      return agent.inTurn(call.conversation.id, async () => {
        const { id, owner, title, model, mode, outside_source, summary, loaded_tools, todos } =
          conversations.get(call.conversation.id);
        const stored = turns.messages(id, { inContextOnly: true });
        const exchanges = [...new Set(stored.map(({ turn_id }) => turn_id))].map((turnId) =>
          stored.filter(({ turn_id }) => turn_id === turnId),
        );

        return context.db.transaction(() => {
          const copy = agent.openConversation({
            owner,
            model,
            mode,
            title: call.args || `${title ?? 'Untitled'} (copy)`,
          });
          conversations.update(copy.id, { outside_source, summary, loaded_tools, todos });
          turns.addFinished(
            copy.id,
            exchanges.map((messages) => ({ messages, pinned: messages[0]?.pinned ?? 0 })),
            context.clock.now(),
          );
          return moveTo(
            { ...call, conversation: conversations.get(id) },
            copy,
            `This is a copy. /resume ${id.slice(0, 8)} goes back to the original.`,
          );
        });
      });
    },
  },
  {
    name: 'rename',
    usage: 'TITLE',
    summary: 'Give this conversation a title',
    run({ parts, conversation, args }) {
      if (args === '') throw new Error('Give the new title after /rename.');
      const title = truncate(args, 200).replace(/\s+/g, ' ');
      parts.conversations.update(conversation.id, { title });
      return `It is now called "${title}".`;
    },
  },
  {
    name: 'export',
    summary: 'Show the whole conversation as Markdown',
    run({ parts, conversation }) {
      const said = parts.turns
        .messages(conversation.id, { inContextOnly: false })
        .flatMap(({ role, content }) => {
          const lines = content.flatMap(render);
          return lines.length > 0 ? [`## ${role === 'user' ? 'You' : 'Pulse'}`, ...lines] : [];
        });
      return [`# ${conversation.title ?? 'Untitled'}`, ...said].join('\n\n');
    },
  },
];
