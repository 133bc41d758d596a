import type { ComponentChildren } from 'preact';
import { withQuery } from '../client.ts';
import { useData } from '../use-data.ts';
import { useLimit } from './controls.tsx';
import { Loaded, Rows } from './layout.tsx';

/** The most that a list route gives at once. */
const MOST_ROWS = 1000;

interface Props<Item> {
  path: string;
  query?: Record<string, string>;
  /** The key of the answer that holds the rows. */
  field: string;
  step: number;
  /** The prefixes of the events that change it. */
  events: string[];
  empty?: ComponentChildren;
  children(item: Item): ComponentChildren;
}

/** One of the API's lists, kept current, with a button that shows more of it. */
export function PagedRows<Item>({ path, query, field, step, events, empty, children }: Props<Item>) {
  const [limit, more] = useLimit(step, MOST_ROWS);
  const data = useData<Record<string, Item[]> & { next_cursor: unknown }>(
    withQuery(path, { ...query, limit }),
    ...events,
  );
  return (
    <>
      <Loaded data={data}>
        {(page) => (
          <Rows of={page[field] ?? []} empty={empty}>
            {children}
          </Rows>
        )}
      </Loaded>
      {more(data.value?.next_cursor)}
    </>
  );
}
