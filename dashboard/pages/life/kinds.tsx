import { useMemo, useState } from 'preact/hooks';
import type { OpenedFile } from '../../../modules/user-index/index.ts';
import { useLimit } from '../../parts/controls.tsx';
import { Empty } from '../../parts/layout.tsx';
import { Markdown } from '../../parts/markdown.tsx';
import { readable } from '../../parts/render-markdown.ts';
import { withPairsAsTables } from './pair-tables.ts';

type Item = NonNullable<OpenedFile['items']>[number];

const COLUMNS = { name: 'Name', creator: 'By', rating: 'Rating', notes: 'Notes' };
type Column = keyof typeof COLUMNS;

export function KindView({ file: { kind, items, content }, folder }: { file: OpenedFile; folder: string }) {
  const text = useMemo(() => readable(content ?? ''), [content]);
  if (content === null) return null;
  if (items?.length) return <Collection items={items} text={text} folder={folder} />;
  if (text === '' || text === 'TBD') {
    return kind === 'index' ? null : (
      <Empty>
        Nothing is written here yet. Press Edit
        {kind === 'collection' && (
          <>
            {' '}
            and add lines such as <code>- **Name** — Creator · ★8 · notes</code>
          </>
        )}
        , or <a href="/interview">be interviewed</a>.
      </Empty>
    );
  }
  if (kind !== 'reference') return <Markdown text={text} folder={folder} hasContents={kind !== 'index'} />;
  return (
    <div class="reference">
      <Markdown text={withPairsAsTables(text)} folder={folder} />
    </div>
  );
}

function Collection({ items, text, folder }: { items: Item[]; text: string; folder: string }) {
  const [order, setOrder] = useState<{ column: Column; direction: 1 | -1 }>();
  const [filter, setFilter] = useState('');
  const [isWritten, setWritten] = useState(false);
  const [limit, more] = useLimit(200);
  const columns = (Object.keys(COLUMNS) as Column[]).filter((column) =>
    items.some((item) => item[column] !== undefined),
  );

  const shown = items.filter((item) =>
    columns.some((column) =>
      String(item[column] ?? '')
        .toLowerCase()
        .includes(filter.toLowerCase()),
    ),
  );
  if (order) {
    const { compare } = new Intl.Collator(undefined, { numeric: true });
    shown.sort(({ [order.column]: a }, { [order.column]: b }) => {
      if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
      return order.direction * (typeof a === 'number' ? a - Number(b) : compare(a, String(b)));
    });
  }
  const sortBy = (column: Column): void => {
    const isAscending = order?.column === column ? order.direction === -1 : column !== 'rating';
    setOrder({ column, direction: isAscending ? 1 : -1 });
  };

  return (
    <>
      <div class="toolbar line-form">
        {!isWritten && (
          <input
            type="search"
            aria-label="Filter the items"
            placeholder="Filter"
            value={filter}
            onInput={({ currentTarget }) => setFilter(currentTarget.value)}
          />
        )}
        <button type="button" onClick={() => setWritten(!isWritten)}>
          {isWritten ? 'Show as a list' : 'Show as written'}
        </button>
      </div>
      {isWritten ? (
        <Markdown text={text} folder={folder} hasContents />
      ) : (
        <>
          <table class="collection">
            <thead>
              <tr>
                {columns.map((column) => (
                  <th
                    key={column}
                    aria-sort={
                      order?.column === column
                        ? order.direction === 1
                          ? 'ascending'
                          : 'descending'
                        : undefined
                    }
                  >
                    <button type="button" onClick={() => sortBy(column)}>
                      {COLUMNS[column]}
                    </button>
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {shown.slice(0, limit).map((item, index) => (
                <tr key={index}>
                  {columns.map((column) => (
                    <td key={column} class={column}>
                      {column === 'rating' && item.rating !== undefined && '★ '}
                      {item[column]}{' '}
                      {column === 'name' && item.private && <span class="badge plain">private</span>}
                    </td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
          {shown.length === 0 && <Empty>No item matches. Clear the filter to see them all.</Empty>}
          {more(shown.length > limit)}
        </>
      )}
    </>
  );
}
