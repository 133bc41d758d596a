import { Fragment } from 'preact';
import { useState } from 'preact/hooks';
import { dollars } from '../../format.ts';
import { useLimit } from '../../parts/controls.tsx';
import { Status } from '../../parts/layout.tsx';
import { Markdown } from '../../parts/markdown.tsx';
import { subjectOf, ToolInput } from '../../parts/tool-input.tsx';
import type { Block, Conversation } from './conversation.ts';

type Call = Extract<Block, { type: 'tool_use' }>;
type Result = Extract<Block, { type: 'tool_result' }>;

const UNREMARKABLE = ['success', 'running'];

export function Transcript({ conversation: { turns, messages } }: { conversation: Conversation }) {
  const [limit, more] = useLimit(30);
  return (
    <div class="transcript">
      {more(turns.length > limit)}
      {turns.slice(-limit).map(({ id, status, reason, cost_usd }) => {
        const blocks = messages
          .filter(({ turn_id }) => turn_id === id)
          .flatMap(({ role, content }) => content.map((block) => ({ role, block })));
        const results = blocks.flatMap(({ block }) => (block.type === 'tool_result' ? block : []));
        return (
          <Fragment key={id}>
            {blocks.map(({ role, block }, index) => {
              if (block.type === 'tool_use')
                return (
                  <ToolCall
                    key={index}
                    call={block}
                    result={results.find(({ tool_use_id }) => tool_use_id === block.id)}
                    isRunning={status === 'running'}
                  />
                );
              if (block.type === 'image' || block.type === 'document')
                return (
                  <p key={index} class="muted">
                    Attached: {block.type}
                  </p>
                );
              if (block.type !== 'text') return null;
              if (role === 'assistant') return <Markdown key={index} text={block.text} />;
              // Only the first is the user's own. The rest are notes from hooks and tasks.
              return (
                <p key={index} class={index === 0 ? 'said keep-lines' : 'muted keep-lines'}>
                  {block.text}
                </p>
              );
            })}
            <p class="muted">
              {!UNREMARKABLE.includes(status) && (
                <>
                  <Status of={status} /> {reason}{' '}
                </>
              )}
              {Boolean(cost_usd) && dollars(cost_usd ?? 0)}
            </p>
          </Fragment>
        );
      })}
    </div>
  );
}

function ToolCall({
  call: { name, input },
  result,
  isRunning,
}: {
  call: Call;
  result: Result | undefined;
  isRunning: boolean;
}) {
  const [isOpen, setOpen] = useState(false);
  const { content = '', is_error } = result ?? {};
  const output =
    typeof content === 'string'
      ? content
      : content.map((part) => (part.type === 'text' ? part.text : `[${part.type}]`)).join('\n');
  const ending = is_error ? (output.startsWith('Permission denied') ? 'denied' : 'error') : 'ok';
  return (
    <details class="tool" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        <strong>{name}</strong>
        <span class="clipped muted">{subjectOf(input)}</span>
        <Status of={result ? ending : isRunning ? 'running' : 'interrupted'} />
      </summary>
      {isOpen && <ToolInput tool={name} input={input} />}
      {isOpen && output && <pre>{output}</pre>}
    </details>
  );
}
