import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { withQuery } from './client.ts';
import { fileLink, go, itemLink, SECTIONS, sectionLink } from './navigation.ts';
import { useData, useSettled } from './use-data.ts';

const PER_KIND = 6;

interface Hit {
  kind: string;
  title: string;
  link: string;
  excerpt?: string;
}

function useHits(query: string): Hit[] {
  const settled = useSettled(query.trim().slice(0, 200));
  const searching = (path: string): string | undefined =>
    settled ? withQuery(path, { q: settled, limit: PER_KIND }) : undefined;
  const files = useData<'searchUserFiles'>(searching('/api/user/search')).value?.results ?? [];
  const wiki = useData<'searchWiki'>(searching('/api/wiki/search')).value?.results ?? [];
  const records = useData<'searchRecords'>(searching('/api/dashboard/search')).value?.results ?? [];
  const jobs = useData<'listJobs'>('/api/jobs').value?.jobs ?? [];
  const fits = (name: string): boolean => name.toLowerCase().includes(query.trim().toLowerCase());

  return [
    ...[...SECTIONS, 'Goals', 'Interview', 'Publishing']
      .filter(fits)
      .map((title) => ({ kind: 'Page', title, link: sectionLink(title) })),
    ...jobs
      .filter(({ name }) => query && fits(name))
      .slice(0, PER_KIND)
      .map(({ name }) => ({ kind: 'Job', title: name, link: itemLink('jobs', name) })),
    ...files.map(({ path, ...hit }) => ({ ...hit, kind: 'Life', link: fileLink(path) })),
    ...wiki.map(({ slug, ...hit }) => ({ ...hit, kind: 'Wiki', link: itemLink('wiki/page', slug) })),
    ...records.map(({ kind, id, title }) =>
      kind === 'chat'
        ? { kind: 'Chat', title, link: itemLink('chat', id) }
        : { kind: 'Message', title, link: itemLink('notifications', id) },
    ),
  ];
}

export function Search({ onClose }: { onClose(): void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const [query, setQuery] = useState('');
  const [position, setPosition] = useState(0);
  const hits = useHits(query);
  const chosen = Math.max(0, Math.min(position, hits.length - 1));

  useLayoutEffect(() => dialog.current?.showModal(), []);
  useLayoutEffect(
    () => void document.getElementById(`hit-${chosen}`)?.scrollIntoView({ block: 'nearest' }),
    [chosen],
  );

  const onKeyDown = (event: KeyboardEvent): void => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const hit = event.key === 'Enter' && !event.isComposing ? hits[chosen] : undefined;
    if (step || hit) event.preventDefault();
    if (step && hits.length > 0) setPosition((chosen + step + hits.length) % hits.length);
    if (!hit) return;
    dialog.current?.close();
    go(hit.link);
  };

  return (
    <dialog ref={dialog} class="palette" aria-label="Search" onClose={onClose}>
      <div class="toolbar">
        <input
          role="combobox"
          aria-label="Search everything"
          aria-expanded={hits.length > 0}
          aria-controls="hits"
          aria-activedescendant={hits.length > 0 ? `hit-${chosen}` : undefined}
          placeholder="Search files, wiki, chats, messages and jobs"
          value={query}
          onKeyDown={onKeyDown}
          onInput={({ currentTarget }) => {
            setQuery(currentTarget.value);
            setPosition(0);
          }}
        />
        <button type="button" onClick={() => dialog.current?.close()}>
          Close
        </button>
      </div>
      <div id="hits" role="listbox" aria-label="Results" hidden={hits.length === 0}>
        {hits.map(({ kind, title, link, excerpt }, index) => (
          <a
            key={link}
            id={`hit-${index}`}
            role="option"
            aria-selected={index === chosen}
            href={link}
            onClick={() => dialog.current?.close()}
          >
            <span class="label">{kind}</span>
            <span>
              {title}
              {excerpt && <small>{excerpt.replace(/\*\*|^[#-]+ /g, '')}</small>}
            </span>
          </a>
        ))}
      </div>
      {hits.length === 0 && <p class="muted">Nothing matches. Try fewer words.</p>}
    </dialog>
  );
}
