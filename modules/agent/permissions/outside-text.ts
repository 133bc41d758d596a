import { hash } from 'node:crypto';
import { matchesHost } from '../../../daemon/lib/text/wildcards.ts';
import type { Store } from '../../../daemon/storage/store.ts';

const URL_IN_TEXT = /https?:\/\/[^\s<>"`]{1,2000}/gi;
const MAX_URLS_PER_TEXT = 1000;

/**
 * Whether a conversation has taken in text that someone else wrote, and which URLs it was given. Both are
 * stored on the conversation that the user began, so its subagents share them and nothing can shed them.
 */
export class OutsideText {
  private readonly db: Store;
  private readonly rootId: string;
  private readonly trustedSources: string[];

  constructor(db: Store, rootId: string, trustedSources: string[]) {
    this.db = db;
    this.rootId = rootId;
    this.trustedSources = trustedSources;
  }

  source(): string | null {
    const sql = 'SELECT outside_source AS source FROM conversations WHERE id = ?';
    return this.db.get<{ source: string | null }>(sql, this.rootId)?.source ?? null;
  }

  /** `source` is a host, `mcp__SERVER`, or a word such as `mail`. */
  mark(source: string): void {
    if (this.trustedSources.some((trusted) => matchesHost(trusted, source))) return;
    this.db.run(
      'UPDATE conversations SET outside_source = ? WHERE id = ? AND outside_source IS NULL',
      source,
      this.rootId,
    );
  }

  /** Never give this text that the model wrote, or that repeats what it wrote. */
  noteUrls(text: string): void {
    const found = (text.match(URL_IN_TEXT) ?? []).slice(0, MAX_URLS_PER_TEXT);
    // Punctuation after a URL may belong to it or to the sentence.
    const urls = found
      .flatMap((url) => [
        url,
        url.replace(/[.,;:!?']{1,5}$/, ''),
        url.replace(/[.,;:!?')\]]{1,5}$/, ''),
        url.replace(/\)[.,;:!?]?$/, ''),
      ])
      .filter((url) => URL.canParse(url));
    if (urls.length === 0) return;

    this.db.withoutSync(() => {
      for (const url of new Set(urls))
        this.db.run('INSERT OR IGNORE INTO known_urls VALUES (?, ?)', this.rootId, hashOf(new URL(url)));
    });
  }

  isKnownUrl(url: URL): boolean {
    return (
      this.db.get(
        'SELECT 1 FROM known_urls WHERE conversation_id = ? AND hash = ?',
        this.rootId,
        hashOf(url),
      ) !== undefined
    );
  }
}

/** The fragment is never sent. */
function hashOf(url: URL): string {
  return hash('sha256', url.href.split('#', 1)[0] ?? '', 'base64').slice(0, 22);
}
