import { useState } from 'preact/hooks';
import type { FeedEntry, OpenedFile, PublishedFile } from '../../../modules/user-index/index.ts';
import { encodePath, withQuery } from '../../client.ts';
import { fileLink } from '../../navigation.ts';
import { Action, Choice, useLimit } from '../../parts/controls.tsx';
import { Empty, Loaded, Page } from '../../parts/layout.tsx';
import { useData } from '../../use-data.ts';
import { saveFile } from './editor.tsx';
import { withField } from './frontmatter.ts';

type Level = OpenedFile['publish'];

const LEVELS: [Level, string][] = [
  ['false', 'Private'],
  ['daemon-summary', 'Summary'],
  ['daemon', 'Daemon'],
  ['public', 'Public'],
];

/** The text as it is written, and every other field, so that nothing is revealed that is not shown. */
function Revealed({ entry: { text, ...fields } }: { entry: PublishedFile }) {
  return (
    <div class="revealed">
      <p>
        <a href={fileLink(fields.path)}>{fields.title}</a> <code>{fields.path}</code>
      </p>
      {text ? (
        <pre>{text}</pre>
      ) : (
        <p>{fields.preview || 'None of its text: only its name, counts and dates.'}</p>
      )}
      <details>
        <summary>Every field of its entry in the feed</summary>
        <pre>{JSON.stringify(fields, null, 2)}</pre>
      </details>
    </div>
  );
}

export function PublishPreview({ file }: { file: OpenedFile }) {
  const [level, setLevel] = useState<Level>(file.publish === 'false' ? 'daemon' : file.publish);
  const data = useData<'previewPublishedFile'>(
    withQuery(`/api/user/publish-preview/${encodePath(file.path)}`, { publish: level }),
    'user.',
  );
  const isShown = (data.value?.entry?.publish ?? 'false') === level;
  const isReadme = /\/readme\.md$/i.test(file.path);
  const apply = () =>
    saveFile(file.path, { content: withField(file.content ?? '', 'publish', level), etag: file.etag });

  return (
    <section class="card">
      <div class="section-head">
        <h2>What publishing would reveal</h2>
        <Choice label="Level" options={LEVELS} value={level} onChange={setLevel} />
      </div>
      <Loaded data={data}>
        {({ entry }) =>
          entry ? <Revealed entry={entry} /> : <p>Nothing. The file stays on this machine.</p>
        }
      </Loaded>
      {level === file.publish && <p class="muted">This is the file’s level now.</p>}
      {/* One press must not publish files that the preview did not show. */}
      {level !== file.publish && isReadme && level !== 'false' ? (
        <p class="problem">
          Other files in this folder may inherit the level of its README. To go ahead, press Edit, set{' '}
          <code>publish: {level}</code>, and check <a href="/publishing">Publishing</a>.
        </p>
      ) : (
        level !== file.publish &&
        isShown &&
        !file.problem && (
          <Action run={apply}>{level === 'false' ? 'Make private' : 'Publish exactly this'}</Action>
        )
      )}
    </section>
  );
}

export function Publishing() {
  const feed = useData<'getUserIndex', FeedEntry[]>('/api/user-index?filter=publish', 'user.');
  const edition = useData<'previewPublishing'>('/api/publish/preview', 'user.');
  const [limit, more] = useLimit(30);
  const withText = (entry: FeedEntry): PublishedFile => ({
    ...entry,
    text: edition.value?.entries.find(({ path }) => path === entry.path)?.content ?? null,
  });
  return (
    <Page
      title="Publishing"
      above={<a href="/life">Life</a>}
      lede={
        <>
          All that is in the publish feed, and that <code>pulse publish</code> would write.
        </>
      }
    >
      {edition.error && <p class="problem">The texts cannot be shown. {edition.error.message}</p>}
      {edition.value?.refused.map(({ path, what }) => (
        <p key={path} class="problem">
          <a href={fileLink(path)}>{path}</a> is left out of the site because it holds a secret ({what}).
        </p>
      ))}
      {edition.value?.held_back.map(({ path, reason }) => (
        <p key={path} class="problem">
          <a href={fileLink(path)}>{path}</a>: {reason}
        </p>
      ))}
      <Loaded data={edition.value || edition.error ? feed : {}}>
        {(entries) => (
          <>
            {entries.length === 0 && (
              <Empty>
                Everything is private. To share a file, open it in <a href="/life">Life</a> and press Publish
                preview.
              </Empty>
            )}
            {entries.slice(0, limit).map((entry) => (
              <div key={entry.path} class="card">
                <Revealed entry={withText(entry)} />
              </div>
            ))}
            {more(entries.length > limit)}
          </>
        )}
      </Loaded>
    </Page>
  );
}
