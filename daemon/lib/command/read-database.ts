import { existsSync } from 'node:fs';
import { Store } from '../../storage/store.ts';

/** Reads the database without the daemon. A home that has never run gives `undefined`. */
export function readDatabase<Result>(path: string, read: (db: Store) => Result): Result | undefined {
  if (!existsSync(path)) return undefined;

  const db = new Store(path, { readonly: true });
  try {
    return read(db);
  } finally {
    db.close();
  }
}
