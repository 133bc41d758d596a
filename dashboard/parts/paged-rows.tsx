import type { ComponentChildren } from 'preact';
import type { OperationId, ResponseOf } from '../../daemon/http/operations.ts';
import { withQuery } from '../client.ts';
import { useData } from '../use-data.ts';
import { useLimit } from './controls.tsx';
import { Loaded, Rows } from './layout.tsx';

/** The most that a list route gives at once. */
const MOST_ROWS = 1000;

/** The operations that answer with a page of a list. */
type PagedId = {
  [Id in OperationId]: ResponseOf<Id> extends { next_cursor: unknown } ? Id : never;
}[OperationId];

type RowOf<Id extends PagedId> = Extract<ResponseOf<Id>[keyof ResponseOf<Id>], unknown[]>[number];

interface Props<Id extends PagedId> {
  path: string;
  query?: Record<string, string>;
  /** The key of the answer that holds the rows. */
  field: keyof ResponseOf<Id>;
  step: number;
  /** The prefixes of the events that change it. */
  events: string[];
  empty?: ComponentChildren;
  children(item: RowOf<Id>): ComponentChildren;
}

/** One of the API's lists, kept current, with a button that shows more of it. */
export function PagedRows<Id extends PagedId>({
  path,
  query,
  field,
  step,
  events,
  empty,
  children,
}: Props<Id>) {
  const [limit, more] = useLimit(step, MOST_ROWS);
  const data = useData<Id, ResponseOf<Id> & { next_cursor: string | null }>(
    withQuery(path, { ...query, limit }),
    ...events,
  );
  return (
    <>
      <Loaded data={data}>
        {(page) => (
          <Rows of={page[field] as RowOf<Id>[]} empty={empty}>
            {children}
          </Rows>
        )}
      </Loaded>
      {more(data.value?.next_cursor)}
    </>
  );
}
