import type { UserIndexService } from '../../user-index/index.ts';

type Reader<Value> = (index: UserIndexService) => Promise<Value>;

/** The same reader, which reads again only once a file has changed. */
export function perRevision<Value>(read: Reader<Value>): Reader<Value> {
  const latest = new WeakMap<UserIndexService, { revision: number; value: Value }>();
  return async (index) => {
    const { revision } = index;
    const known = latest.get(index);
    if (known?.revision === revision) return known.value;

    const value = await read(index);
    latest.set(index, { revision, value });
    return value;
  };
}
