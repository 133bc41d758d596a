import type { TreeNode } from '../../../modules/agent/responses.ts';
import { dollars } from '../../format.ts';
import { itemLink } from '../../navigation.ts';
import { Meter } from '../../parts/charts.tsx';
import { Row, Rows, Section, Status } from '../../parts/layout.tsx';
import { useData } from '../../use-data.ts';
import { CONVERSATIONS, type Conversation } from './conversation.ts';

/** What a conversation has cost, how full its context is, and what it has under way. */
export function Figures({ conversation }: { conversation: Conversation }) {
  const {
    id,
    turns,
    context_tokens: used,
    compact_at_tokens: room,
    mode,
    outside_source,
    todos,
    tasks,
  } = conversation;
  const subagents =
    useData<'getSubagentTree'>(`${CONVERSATIONS}/${id}/tree`, 'agent.subagent', 'agent.result').value
      ?.children ?? [];
  const work = [...todos, ...tasks.map(({ command, status }) => ({ content: command, status }))];

  return (
    <>
      <Section title="This conversation">
        <p>
          <span class="figure">{dollars(turns.reduce((sum, { cost_usd }) => sum + (cost_usd ?? 0), 0))}</span>{' '}
          {mode && <Status of={mode} />}
        </p>
        <Meter label="Context use" value={used} of={room} />
        <p class="muted">
          Context: {used.toLocaleString()} of {room.toLocaleString()} tokens before it is compacted.
        </p>
        {outside_source && (
          <p class="muted">It holds outside text ({outside_source}), so commands and changes ask first.</p>
        )}
      </Section>
      {subagents.length > 0 && (
        <Section title="Subagents">
          <Tree nodes={subagents} />
        </Section>
      )}
      {work.length > 0 && (
        <Section title="Tasks">
          <Rows of={work}>
            {({ content, status }) => (
              <Row key={content} title={content}>
                <Status of={status} />
              </Row>
            )}
          </Rows>
        </Section>
      )}
    </>
  );
}

function Tree({ nodes }: { nodes: TreeNode[] }) {
  return (
    <ul class="tree">
      {nodes.map(({ id, title, agent_type, status, cost_usd, children }) => (
        <li key={id}>
          <a href={itemLink('chat', id)}>{title ?? agent_type}</a> <Status of={status} />
          <div class="muted">
            {agent_type} · {dollars(cost_usd)}
          </div>
          {children.length > 0 && <Tree nodes={children} />}
        </li>
      ))}
    </ul>
  );
}
