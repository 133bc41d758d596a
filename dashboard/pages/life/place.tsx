import type { ComponentChildren } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { OpenedFile } from '../../../modules/user-index/index.ts';
import { encodePath, withQuery } from '../../client.ts';
import { useDraft } from '../../drafts.ts';
import { folderLink, itemLink } from '../../navigation.ts';
import { Action, useLimit } from '../../parts/controls.tsx';
import { Empty, Loaded, Page, Problems, Section } from '../../parts/layout.tsx';
import { useData } from '../../use-data.ts';
import { type Draft, Editor, saveFile } from './editor.tsx';
import { todayAsDate, withField } from './frontmatter.ts';
import { CurrentAndIdeal } from './goals.tsx';
import { KindView } from './kinds.tsx';
import { NewFile } from './overview.tsx';
import { PublishPreview } from './publishing.tsx';
import { describeShelf, Facts, Tiles } from './tiles.tsx';

function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

function Trail({ folder, category }: { folder: string; category?: string }) {
  const names = folder.split('/').filter(Boolean);
  return (
    <>
      <a href="/life">Life</a>
      {names.map((name, index) => (
        <span key={index}>
          {' '}
          / <a href={folderLink(names.slice(0, index + 1).join('/'))}>{name}</a>
        </span>
      ))}
      {names.length === 0 && category && (
        <>
          {' '}
          / <a href={itemLink('life/c', category)}>{category}</a>
        </>
      )}
    </>
  );
}

export function DomainPage({ name }: { name: string }) {
  return <PlacePage name={name.replace(/\/?$/, '/')} />;
}

export function PlacePage({ name }: { name: string }) {
  const data = useData<'getLifePlace'>(withQuery('/api/dashboard/place', { path: name, limit: 1 }), 'user.');
  // A file that is deleted while it is open stays on the page, with any draft.
  const lastFile = useRef<string | null>(null);
  lastFile.current = data.value?.file ?? (data.value?.folder ? null : lastFile.current);

  if (lastFile.current) return <FilePage key={lastFile.current} path={lastFile.current} />;
  if (data.value?.folder) {
    const { folder } = data.value;
    return (
      <Page
        title={folder.name.split('/').at(-1) ?? ''}
        above={<Trail folder={folderOf(folder.name)} />}
        lede={describeShelf(folder)}
      >
        <FolderTiles folder={folder.name} />
      </Page>
    );
  }
  return (
    <Loaded data={data}>
      {() => (
        <Page title="Nothing here yet" above={<Trail folder="" />}>
          <Empty>
            There is no <code>USER/{name}</code>. Save a Markdown file there and it appears, or{' '}
            <a href="/life">see what there is</a>.
          </Empty>
        </Page>
      )}
    </Loaded>
  );
}

/** The index view: what a folder holds, as tiles. */
function FolderTiles({ folder }: { folder: string }) {
  const [limit, more] = useLimit(60);
  const data = useData<'getLifePlace'>(
    withQuery('/api/dashboard/place', { path: `${folder}/`, limit }),
    'user.',
  );
  return (
    <>
      <Loaded data={data}>
        {({ folder: held }) =>
          held && held.files.length + held.folders.length > 0 ? (
            <>
              <Tiles files={held.files} folders={held.folders.slice(0, limit)} parent={`${folder}/`} />
              {more(held.has_more || held.folders.length > limit)}
            </>
          ) : (
            <Empty>This folder holds no other file. Make one below.</Empty>
          )
        }
      </Loaded>
      <NewFile category="domain" folder={`${folder}/`} />
      {/^telos$/i.test(folder) && <CurrentAndIdeal />}
    </>
  );
}

function FilePage({ path }: { path: string }) {
  const data = useData<'getUserFile'>(`/api/user/files/${encodePath(path)}`, 'user.');
  const [draft, setDraft] = useDraft<Draft>(`file:${path}`);
  const [isPreviewing, setPreviewing] = useState(false);
  const folder = folderOf(path);

  const body = (file: OpenedFile): ComponentChildren => {
    if (draft) return <Editor file={file} draft={draft} setDraft={setDraft} />;
    const hasTiles = folder !== '' && (file.kind === 'index' || /\/readme\.md$/i.test(path));
    return (
      <>
        {isPreviewing && <PublishPreview file={file} />}
        <KindView file={file} folder={folder} />
        {hasTiles && (
          <Section title={`In ${folder}`}>
            <FolderTiles folder={folder} />
          </Section>
        )}
        {/(^|\/)goals\.md$/i.test(path) && <CurrentAndIdeal />}
      </>
    );
  };

  return (
    <Loaded data={data}>
      {(file) => {
        const { content, etag, generated, warnings, problem } = file;
        // Saving text that was decoded wrongly would destroy it.
        const isEditable =
          content !== null &&
          etag !== null &&
          !generated &&
          !warnings.some((warning) => warning.includes('encoding'));
        const markReviewed = async (): Promise<string> => {
          await saveFile(path, { content: withField(content ?? '', 'last_updated', todayAsDate()), etag });
          return 'Marked as reviewed today.';
        };
        const actions = (
          <>
            {isEditable && file.overdue_review && <Action run={markReviewed}>Mark as reviewed</Action>}
            <button type="button" aria-expanded={isPreviewing} onClick={() => setPreviewing(!isPreviewing)}>
              Publish preview
            </button>
            {isEditable && (
              <button type="button" class="primary" onClick={() => setDraft({ content, etag })}>
                Edit
              </button>
            )}
          </>
        );
        return (
          <Page
            title={file.title}
            above={<Trail folder={folder} category={file.category} />}
            lede={<Facts file={file} />}
            actions={!draft && actions}
          >
            <Problems of={[problem, ...warnings]} />
            {generated && <p class="muted">This file is generated. Edit the files that it is made from.</p>}
            {body(file)}
          </Page>
        );
      }}
    </Loaded>
  );
}
