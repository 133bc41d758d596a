import { findSecrets } from '../../daemon/lib/text/secret-scan.ts';
import type { Secrets } from '../../daemon/secrets.ts';
import { plural } from '../../daemon/text.ts';
import type { PublishedFile } from '../user-index/index.ts';
import type { PublishedEntry } from './responses.ts';

export interface Edition {
  entries: PublishedEntry[];
  /** The files that are left out because they hold a secret. */
  refused: { path: string; what: string }[];
}

export async function prepareEdition(files: PublishedFile[], secrets: Secrets): Promise<Edition> {
  const edition: Edition = { entries: [], refused: [] };
  for (const {
    path,
    title,
    category,
    kind,
    publish,
    items,
    item_count,
    word_count,
    last_updated,
    text,
  } of files) {
    const content = text ?? (item_count === null ? plural(word_count, 'word') : plural(item_count, 'item'));
    const [found] = await findSecrets([path, title, category, kind, content].join('\n'), secrets);

    if (found) edition.refused.push({ path, what: found.what });
    else edition.entries.push({ path, title, category, kind, publish, content, items, last_updated });
    await new Promise(setImmediate);
  }
  return edition;
}
