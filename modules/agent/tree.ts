import type { TreeNode } from './responses.ts';
import type { Core } from './session.ts';
import type { Conversation } from './store.ts';

export function subagentTree(core: Core, { id, title, agent_type }: Conversation): TreeNode {
  const turns = core.turns.list(id);
  return {
    id,
    title,
    agent_type,
    status: (turns.find(({ status }) => status === 'running') ?? turns.at(-1))?.status ?? 'new',
    cost_usd: turns.reduce((sum, { cost_usd }) => sum + (cost_usd ?? 0), 0),
    children: core.conversations.children(id).map((child) => subagentTree(core, child)),
  };
}
