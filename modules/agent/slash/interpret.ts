import { messageOf, PulseError } from '../../../daemon/errors.ts';
import { parseSlashCommand } from '../../../daemon/lib/text/slash-command.ts';
import { didYouMean } from '../../../daemon/text.ts';
import { roundUsd } from '../gateway/ledger.ts';
import { noUsage } from '../gateway/model.ts';
import { Places } from '../permissions/places.ts';
import type { AgentResult } from '../responses.ts';
import type { Parts, TurnRequest } from '../session.ts';
import { expandSkill } from '../setup/definitions.ts';
import type { CommandReply, SlashCommand } from './command.ts';
import { contextCommands } from './context.ts';
import { controlCommands } from './control.ts';
import { conversationCommands } from './conversations.ts';

const help: SlashCommand = {
  name: 'help',
  summary: 'List the commands',
  run: () =>
    [
      ...SLASH_COMMANDS.map(({ name, usage, summary }) => `/${name}${usage ? ` ${usage}` : ''}: ${summary}`),
      '/skills lists your own.',
    ].join('\n'),
};

export const SLASH_COMMANDS: SlashCommand[] = [
  help,
  ...conversationCommands,
  ...contextCommands,
  ...controlCommands,
];

/** Carries out a built-in command and gives its result, or gives the request that a skill stands for. */
export async function interpret(parts: Parts, request: TurnRequest): Promise<AgentResult | TurnRequest> {
  const written = parseSlashCommand(request.text);
  if (!written) return request;

  const { name, args } = written;
  const { id, owner } = request.conversation;
  const finish = (
    { text, conversationId = id, spent }: CommandReply,
    failure: string | null,
  ): AgentResult => {
    const usage = spent?.usage ?? noUsage();
    const status = failure === null ? ('success' as const) : ('error' as const);
    const result = {
      conversation_id: conversationId,
      turn_id: null,
      status,
      text,
      reason: failure,
      turns: 0,
      usage,
      cost_usd: roundUsd(spent?.spentUsd ?? 0),
    };
    parts.context.events.emit('agent.command', { conversation_id: id, name, status }, { audience: owner });
    return result;
  };

  try {
    const command = request.unattended
      ? undefined
      : SLASH_COMMANDS.find((candidate) => candidate.name === name.toLowerCase());
    if (!command) return asSkill(parts, request, name, args);

    const reply = await command.run({ parts, request, conversation: parts.conversations.get(id), args });
    return finish(typeof reply === 'string' ? { text: reply } : reply, null);
  } catch (error) {
    if (error instanceof PulseError && error.code === 'model_not_configured') throw error;
    return finish({ text: messageOf(error) }, messageOf(error));
  }
}

function asSkill({ setup, context }: Parts, request: TurnRequest, name: string, args: string): TurnRequest {
  const skills = setup
    .load(new Places(context.paths, context.env))
    .skills.filter(({ isForUser }) => isForUser);
  const skill = skills.find((candidate) => candidate.name === name);
  if (!skill) {
    const known = [...SLASH_COMMANDS, ...skills].map((candidate) => candidate.name);
    throw new Error(`There is no command /${name.slice(0, 64)}.${didYouMean(name, known)} /help lists them.`);
  }
  return {
    ...request,
    text: expandSkill(skill, args),
    model: request.model ?? skill.model,
    granted: request.isOwner ? skill.allowedTools : [],
  };
}
