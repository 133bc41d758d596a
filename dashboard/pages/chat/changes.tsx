import { request, withQuery } from '../../client.ts';
import { count } from '../../format.ts';
import { Action } from '../../parts/controls.tsx';
import { Diff } from '../../parts/diff.tsx';
import { When } from '../../parts/layout.tsx';
import { useData } from '../../use-data.ts';
import { CONVERSATIONS } from './conversation.ts';

/** What the agent changed on disk. Changes are undone newest first, as /undo does it. */
export function Changes({ id, isBusy }: { id: string; isBusy: boolean }) {
  const data = useData<'listFileChanges'>(
    withQuery('/api/dashboard/changes', { conversation: id }),
    'agent.tool',
    'agent.command',
    'user.file',
  );
  const [latest] = data.value?.changes ?? [];
  if (!data.value || !latest) return null;

  const command = async (text: string): Promise<string> => {
    const result = await request<'sendMessage'>('POST', `${CONVERSATIONS}/${id}/messages`, { text });
    if (result.status !== 'success') throw new Error(result.reason ?? result.text);
    return result.text;
  };
  return (
    <section class="card">
      <div class="section-head">
        <h2>{count(data.value.count, 'change')} to files</h2>
        {!isBusy && (
          <Action label={`Undo the change to ${latest.path}`} run={() => command('/undo')}>
            {data.value.count > 1 ? 'Undo the latest' : 'Undo'}
          </Action>
        )}
      </div>
      {data.value.changes.map(({ id: changeId, path, at, before, after }) => (
        <details key={changeId} open={changeId === latest.id}>
          <summary>
            <span class="clipped">{path}</span>
            <When at={at} />
          </summary>
          {before === null || after === null ? (
            <p class="muted">The file has changed since, or is too large to compare.</p>
          ) : (
            <Diff before={before} after={after} />
          )}
        </details>
      ))}
    </section>
  );
}
