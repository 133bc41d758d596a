import { truncate } from '../../../daemon/text.ts';
import { BYTES_PER_TOKEN, Compactor } from '../context/compaction.ts';
import { systemPrompt } from '../context/prompt.ts';
import { Transcript } from '../context/transcript.ts';
import { textOf } from '../gateway/model.ts';
import { estimateTokens } from '../gateway/tokens.ts';
import { listMemories } from '../memory/files.ts';
import { Catalogue } from '../tools/catalogue.ts';
import { type CommandCall, commandSession, type SlashCommand } from './command.ts';

// The commands about what the model sees.

function setPinned({ parts, conversation, args }: CommandCall, isPinned: boolean): string {
  const turns = parts.turns.list(conversation.id).filter((turn) => turn.in_context);
  const latest = turns.findLast((turn) => isPinned || turn.pinned);
  const turnId = args === '' ? latest?.id : Number(args);
  if (!turnId || !parts.turns.setPinned(conversation.id, turnId, isPinned))
    throw new Error("There is no such exchange in the model's context.");

  const opening = truncate(textOf(parts.turns.messagesOfTurn(turnId)[0]?.content ?? []), 60);
  return `Exchange ${turnId} ("${opening}") is ${isPinned ? 'pinned: compaction keeps it word for word' : 'no longer pinned'}.`;
}

export const contextCommands: SlashCommand[] = [
  {
    name: 'compact',
    usage: '[WHAT TO KEEP]',
    summary: 'Replace the conversation so far with a summary',
    run(call) {
      const { parts, conversation, args } = call;
      parts.agent.requireModel();
      return parts.agent.inTurn(conversation.id, async (controller) => {
        const notices: string[] = [];
        const session = commandSession(call, controller, (message) => notices.push(message));
        const isCompacted = await new Compactor(
          session,
          new Transcript(parts, conversation.id, 0),
        ).compactNow(args);
        if (!isCompacted && notices.length > 0) throw new Error(notices.join(' '));

        const text = isCompacted
          ? `The model now sees this summary:\n\n${parts.conversations.get(conversation.id).summary}`
          : 'There is nothing to compact.';
        return { text, spent: session.allowance };
      });
    },
  },
  {
    name: 'summary',
    summary: 'Show the summary that compaction made',
    run: ({ conversation }) => conversation.summary ?? 'This conversation has not been compacted.',
  },
  {
    name: 'pin',
    usage: '[TURN]',
    summary: 'Keep the last exchange through compaction',
    run: (call) => setPinned(call, true),
  },
  {
    name: 'unpin',
    usage: '[TURN]',
    summary: 'Let compaction have it again',
    run: (call) => setPinned(call, false),
  },
  {
    name: 'context',
    summary: 'Show where the tokens go',
    async run(call) {
      const { parts, conversation } = call;
      const session = commandSession(call);
      const blocks = new Transcript(parts, conversation.id, 0).stored().flatMap(({ content }) => content);
      const shares = Object.entries({
        ...(await systemPrompt(session)).sections,
        Tools: (await Catalogue.open(session)).definitions(conversation),
        Summary: conversation.summary ?? '',
        Messages: blocks.filter(({ type }) => type !== 'tool_result'),
        'Tool output': blocks.filter(({ type }) => type === 'tool_result'),
      }).flatMap(([name, part]) =>
        part.length > 0 ? [[name, estimateTokens(part, BYTES_PER_TOKEN)] as const] : [],
      );

      const total = shares.reduce((sum, [, tokens]) => sum + tokens, 0);
      return [
        ...shares.map(([name, tokens]) => `${name}: ${tokens} (${Math.round((100 * tokens) / total)}%)`),
        `About ${total} tokens in all. Compaction begins at ${parts.context.config.agent.compact_at_tokens}.`,
      ].join('\n');
    },
  },
  {
    name: 'memory',
    summary: 'List what the agent remembers',
    async run({ parts }) {
      const memories = await listMemories(parts.context.use('user-index'));
      const lines = memories.map(({ path, preview }) => `USER/${path}: ${truncate(preview, 100)}`);
      return lines.join('\n') || 'Nothing is remembered yet. Say "remember that…".';
    },
  },
  {
    name: 'skills',
    summary: 'List your skills, commands and agents',
    run(call) {
      const { skills, agents, problems } = commandSession(call).setup;
      const line = (name: string, description: string): string => `${name}: ${truncate(description, 100)}`;
      return [
        ...skills.map(({ name, description, isForUser }) => line(isForUser ? `/${name}` : name, description)),
        ...(skills.length === 0
          ? ['There are no skills. Put one in skills/NAME/SKILL.md in the home folder.']
          : []),
        ...agents.map(({ name, description }) => line(`Agent ${name}`, description)),
        ...problems.map((problem) => `Passed over: ${problem}`),
      ].join('\n');
    },
  },
];
