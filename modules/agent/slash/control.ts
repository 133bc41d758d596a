import { plural, truncate } from '../../../daemon/text.ts';
import { MODES } from '../config.ts';
import { modeOf } from '../open-session.ts';
import { Places } from '../permissions/places.ts';
import type { TreeNode } from '../responses.ts';
import { describeTodos } from '../tools/talk.ts';
import { subagentTree } from '../tree.ts';
import { type CommandCall, commandSession, type SlashCommand } from './command.ts';

// The commands that steer the agent and say what it is doing.

function requireOwner({ request }: CommandCall): void {
  if (!request.isOwner) throw new Error('Only the owner can do this.');
}

function costOf({ parts, conversation }: CommandCall): string {
  return `$${parts.turns
    .list(conversation.id)
    .reduce((sum, { cost_usd }) => sum + (cost_usd ?? 0), 0)
    .toFixed(4)}`;
}

function changePermissions(call: CommandCall, action: string, value: string): string {
  requireOwner(call);
  const { parts, conversation } = call;
  if (action === 'remove') {
    if (parts.approvals.removeRule(value)) return `Removed ${value}.`;
    throw new Error('No saved rule is spelt so. Rules from PULSE.toml are changed there.');
  }

  const mode = MODES.find((known) => action === 'mode' && known.toLowerCase() === value.toLowerCase());
  if (!mode)
    throw new Error(`Use /permissions remove RULE, or /permissions mode with one of: ${MODES.join(', ')}.`);
  parts.conversations.update(conversation.id, { mode });
  return `From the next message, the mode is ${mode}.`;
}

function describeTree({ children }: TreeNode, indent = ''): string[] {
  return children.flatMap((child) => [
    `${indent}Subagent ${child.agent_type} (${child.status}): ${child.title}`,
    ...describeTree(child, `${indent}  `),
  ]);
}

async function undo({ parts, conversation, args }: CommandCall): Promise<string> {
  const { changes, context } = parts;
  if (args === 'skip')
    return changes.forgetLatest(conversation.id)
      ? 'That change stays. /undo now reaches the one before it.'
      : 'There is nothing to undo.';

  const places = new Places(context.paths, context.env);
  const lines: string[] = [];
  do {
    const undone = await changes.undo(conversation.id);
    if (!undone) break;

    const path = places.display(undone.path);
    if (undone.outcome === 'changed since')
      throw new Error(
        [...lines, `${path} has changed since, so it was left alone. /undo skip passes over it.`].join('\n'),
      );
    lines.push(`${undone.outcome === 'removed' ? 'Removed' : 'Restored'} ${path}.`);
  } while (args === 'all');
  return lines.join('\n') || 'There is nothing to undo.';
}

export const controlCommands: SlashCommand[] = [
  {
    name: 'stop',
    summary: 'End the current turn, its subagents and background tasks',
    run: async ({ parts, conversation }) =>
      (await parts.agent.interrupt(conversation.id)) ? 'Stopped.' : 'Nothing is running.',
  },
  {
    name: 'undo',
    usage: '[all]',
    summary: "Revert the agent's last change to a file, or all of them",
    run: (call) => call.parts.agent.inTurn(call.conversation.id, () => undo(call)),
  },
  {
    name: 'model',
    usage: '[NAME]',
    summary: 'Show or change the model',
    run({ parts, conversation, args }) {
      const model = args === '' ? conversation.model : (args !== 'default' && truncate(args, 200)) || null;
      parts.conversations.update(conversation.id, { model });
      return `The model is ${parts.gateway.modelFor(model)}.`;
    },
  },
  {
    name: 'plan',
    usage: '[on|off]',
    summary: 'Switch plan mode, in which nothing is changed',
    run(call) {
      const { parts, conversation, args } = call;
      if (!['', 'on', 'off'].includes(args)) throw new Error('Send /plan by itself, and then your request.');

      const isOn = args === '' ? modeOf(parts, conversation.id) !== 'plan' : args === 'on';
      const leavesConfiguredPlan = !isOn && parts.context.config.agent.mode === 'plan';
      if (leavesConfiguredPlan) requireOwner(call);
      parts.conversations.update(conversation.id, {
        mode: (isOn && 'plan') || (leavesConfiguredPlan && 'default') || null,
      });
      return `Plan mode is ${isOn ? 'on: the agent reads and plans, and changes nothing' : 'off'}.`;
    },
  },
  {
    name: 'permissions',
    usage: '[mode MODE | remove RULE]',
    summary: 'Show or change what the agent may do',
    run(call) {
      const [, action, value = ''] = /^(\S+)\s*(.*)$/s.exec(call.args) ?? [];
      if (action) return changePermissions(call, action, value);

      const { setup, permissions, outside } = commandSession(call);
      const list = (title: string, rules: string[]): string => `${title}: ${rules.join(', ') || 'none'}`;
      return [
        `Mode: ${permissions.policy.mode}`,
        ...(['deny', 'ask', 'allow'] as const).map((kind) =>
          list(
            kind,
            setup[kind].map(({ text }) => text),
          ),
        ),
        list('Saved with "always"', call.parts.approvals.savedRules()),
        ...(outside.source()
          ? [`This conversation holds outside text (${outside.source()}), so commands and changes ask.`]
          : []),
      ].join('\n');
    },
  },
  {
    name: 'tasks',
    summary: 'Show the to-do list, background tasks and subagents',
    run({ parts, conversation }) {
      const tasks = parts.tasks
        .list(conversation.id)
        .map(({ id, status, command }) => `Task ${id} (${status}): ${truncate(command, 100)}`);
      return (
        [describeTodos(conversation.todos), ...tasks, ...describeTree(subagentTree(parts, conversation))]
          .filter(Boolean)
          .join('\n') || 'There are no tasks.'
      );
    },
  },
  {
    name: 'cost',
    summary: 'Show what this conversation and today have cost',
    run(call) {
      const { gateway, context } = call.parts;
      return `This conversation: ${costOf(call)}. Today: $${gateway.spentToday().toFixed(4)} of $${context.config.agent.daily_budget_usd}.`;
    },
  },
  {
    name: 'status',
    summary: 'Show the state of this conversation',
    run(call) {
      const { parts, conversation } = call;
      const { id, title, model, outside_source } = conversation;
      const waiting = parts.approvals.list().filter(({ conversation_id }) => conversation_id === id).length;
      return [
        `Conversation: ${title ?? 'untitled'} (${id})`,
        `State: ${parts.agent.isBusy(id) ? 'working' : 'idle'}, ${plural(waiting, 'approval')} waiting`,
        `Model: ${parts.gateway.isConfigured ? parts.gateway.modelFor(model) : 'none is set up'}`,
        `Mode: ${modeOf(parts, id)}`,
        `Outside text: ${outside_source ?? 'none'}`,
        `Sandbox: ${parts.sandbox.missing() ? `none. ${parts.sandbox.missing()}` : 'on'}`,
        `Cost: ${costOf(call)}`,
      ].join('\n');
    },
  },
];
