import { useEffect, useRef, useState } from 'preact/hooks';
import type { OpenedFile } from '../../../modules/user-index/index.ts';
import { ApiError, encodePath, request } from '../../client.ts';
import { Action } from '../../parts/controls.tsx';
import { Diff } from '../../parts/diff.tsx';
import { act } from '../../use-data.ts';

export interface Draft {
  content: string;
  /** Of the version that the edit began from. Null where there is no file. */
  etag: string | null;
}

export function saveFile(path: string, { content, etag }: Draft): Promise<OpenedFile> {
  return request(
    'PUT',
    `/api/user/files/${encodePath(path)}`,
    { content },
    etag ? { 'if-match': etag } : { 'if-none-match': '*' },
  );
}

async function versionOnDisk(path: string): Promise<Draft> {
  try {
    const { content, etag } = await request<'getUserFile'>('GET', `/api/user/files/${encodePath(path)}`);
    return { content: content ?? '', etag };
  } catch (error) {
    if (error instanceof ApiError && error.code === 'not_found') return { content: '', etag: null };
    throw error;
  }
}

export function Editor({
  file,
  draft,
  setDraft,
}: {
  file: OpenedFile;
  draft: Draft;
  setDraft(draft: Draft | undefined): void;
}) {
  const [conflict, setConflict] = useState<Draft>();
  const area = useRef<HTMLTextAreaElement>(null);
  const isChanged = draft.content !== file.content;

  useEffect(() => area.current?.focus(), []);
  useEffect(() => {
    const warn = (event: Event): void => void (isChanged && event.preventDefault());
    addEventListener('beforeunload', warn);
    return () => removeEventListener('beforeunload', warn);
  }, [isChanged]);

  const saveOver = async (etag: string | null): Promise<string | undefined> => {
    try {
      const saved = await saveFile(file.path, { content: draft.content, etag });
      // What was typed while it was being saved is a new draft.
      const typed = area.current?.value ?? draft.content;
      setDraft(typed === draft.content ? undefined : { content: typed, etag: saved.etag });
      setConflict(undefined);
      return 'Saved.';
    } catch (error) {
      if (!(error instanceof ApiError && error.code === 'precondition_failed')) throw error;
      setConflict(await versionOnDisk(file.path));
      return undefined;
    }
  };

  return (
    <>
      {conflict && (
        <div class="card attention" role="alert">
          <h2>This file {conflict.etag ? 'changed' : 'was deleted'} while you were editing</h2>
          <p>
            Nothing was overwritten. Saving would remove the lines marked − and add those marked +. Copy what
            you want to keep into your text below.
          </p>
          <Diff before={conflict.content} after={draft.content} />
          <Action run={() => saveOver(conflict.etag)}>Replace it with my version</Action>
        </div>
      )}
      <textarea
        ref={area}
        class="editor"
        aria-label={`The text of ${file.path}`}
        value={draft.content}
        onInput={({ currentTarget }) => setDraft({ ...draft, content: currentTarget.value })}
        onKeyDown={(event) => {
          if (event.key !== 's' || !(event.metaKey || event.ctrlKey)) return;
          event.preventDefault();
          void act(() => saveOver(draft.etag));
        }}
      />
      <div class="toolbar">
        <Action primary run={() => saveOver(draft.etag)}>
          Save
        </Action>
        <Action
          confirm={isChanged ? 'Discard your changes?' : undefined}
          run={async () => setDraft(undefined)}
        >
          Discard
        </Action>
        <span class="muted">USER/{file.path}</span>
      </div>
    </>
  );
}
