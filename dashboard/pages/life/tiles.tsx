import type { Shelf, Tile } from '../../../modules/dashboard/responses.ts';
import { age, count } from '../../format.ts';
import { fileLink, folderLink } from '../../navigation.ts';
import { Meter } from '../../parts/charts.tsx';

const PUBLISH_NAMES = {
  false: 'private',
  'daemon-summary': 'summary published',
  daemon: 'published',
  public: 'public',
};

export function Facts({
  file,
}: {
  file: Pick<Tile, 'completeness' | 'staleness_days' | 'overdue_review' | 'publish' | 'problem'>;
}) {
  const { completeness, staleness_days: days, overdue_review, publish, problem } = file;
  return (
    <span class="facts">
      <span>
        <Meter label="Completeness" value={completeness} of={100} /> {completeness}%
      </span>
      <span class={overdue_review ? 'badge warn' : undefined}>
        {age(days)}
        {overdue_review && ', review due'}
      </span>
      <span class={publish === 'false' ? undefined : 'badge busy'}>{PUBLISH_NAMES[publish]}</span>
      {problem && <span class="badge bad">unreadable</span>}
    </span>
  );
}

export function describeShelf({ count: files, completeness, overdue }: Shelf): string {
  return `${count(files, 'file')} · ${completeness}% complete${overdue > 0 ? ` · ${overdue.toLocaleString()} to review` : ''}`;
}

/** `parent` is the folder that holds `folders`, with its slash. */
export function Tiles({
  files = [],
  folders = [],
  parent = '',
}: {
  files?: Tile[];
  folders?: Shelf[];
  parent?: string;
}) {
  return (
    <ul class="tiles">
      {folders.map((shelf) => (
        <li key={shelf.name} class="card">
          <a class="tile-title" href={folderLink(parent + shelf.name)}>
            {shelf.name}
          </a>
          <span class="facts">{describeShelf(shelf)}</span>
        </li>
      ))}
      {files.map((file) => (
        <li key={file.path} class="card">
          <a class="tile-title" href={fileLink(file.path)}>
            {file.title}
          </a>
          <p class="preview">
            {file.preview
              .replace(/^(TBD ?)+$/, '')
              .replace(/\*\*|\]\([^)]{0,2000}\)|\[|^[->] | [-|](?= )|\| ?|-{3,}/g, '') || 'Nothing here yet.'}
          </p>
          <Facts file={file} />
        </li>
      ))}
    </ul>
  );
}
