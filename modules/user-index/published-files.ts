import type { Entries } from './entries.ts';
import { splitBlocks } from './parse/blocks.ts';
import { publicBlocks } from './parse/public-blocks.ts';
import { toFeedEntry } from './publish.ts';
import { readUnlinked, type UserFile } from './read-file.ts';
import type { Entry, PublishedFile } from './responses.ts';

/** The publish feed with each file's text. Files are read afresh, so that a flag and a text are of one version. */
export async function publishedFiles(root: string, entries: Entries): Promise<PublishedFile[]> {
  const published: PublishedFile[] = [];
  for await (const page of entries.pages({ candidates: 'publish' })) {
    for (const { entry } of page) {
      const file = readUnlinked(root, entry.path);
      const shown = file && toPublishedFile(entries.of(file), file);
      if (shown) published.push(shown);
    }
  }
  return published;
}

export function toPublishedFile(entry: Entry, { document, body }: UserFile): PublishedFile | undefined {
  const shown = toFeedEntry(entry, document);
  return shown && { ...shown, text: shown.publish === 'daemon-summary' ? null : publicText(body) };
}

function publicText(body: string): string {
  const blocks = publicBlocks(splitBlocks(body));
  return blocks
    .map(
      ({ type, lines }, index) =>
        (type === 'item' && blocks[index - 1]?.type === 'item' ? '\n' : '\n\n') + lines.join('\n'),
    )
    .join('')
    .trim();
}
