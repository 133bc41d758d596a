import { parseJsonText } from '../../../daemon/json.ts';
import { type Fields, fieldAt, isFields } from './action.ts';
import { type Hide, isPrivate } from './credentials.ts';
import { feedItems, MAX_CONTENT_LENGTH } from './feed-items.ts';
import type { Flow } from './flow-format.ts';

/** An id that is a URI means the same in every feed. A number, a date or `post:7` does not. */
const GLOBAL_ID = /^([a-z][a-z\d+.-]*:\/\/|(urn|tag|doi|mailto|yt:video):)/i;

const JSON_STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

export interface Entry {
  key: string;
  /** Stands for the item's address. It is also the key of an item from the reader service, which gives no ids. */
  link: string;
  item: Fields;
}

export async function digestOfText(text: string): Promise<string> {
  const hash = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text));
  return Array.from(new Uint8Array(hash, 0, 16), (byte) => byte.toString(16).padStart(2, '0')).join('');
}

async function entriesOf(
  items: Fields[],
  identify: (item: Fields, index: number) => string,
): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const [index, item] of items.entries()) {
    const key = await digestOfText(identify(item, index));
    entries.push({ key, link: typeof item.url === 'string' ? await digestOfText(item.url) : key, item });
  }
  return entries;
}

/** `address` is as the flow has it, so a new token changes no key. `location` is where the text came from. */
export function feedEntries(
  text: string,
  address: string,
  location = address,
  hide: Hide = String,
): Promise<Entry[]> {
  const trimmed = text.trim();
  const exact = trimmed.startsWith('{') ? exactJson(trimmed) : trimmed;
  const found = feedItems(exact, location, isPrivate(address));
  const items = found.map(({ item }) => hideIn(item, hide));

  const lastLinks = new Map(items.filter(({ url }) => url).map(({ id, url }) => [id, url]));
  const reused = new Set(items.filter(({ id, url }) => url && url !== lastLinks.get(id)).map(({ id }) => id));
  return entriesOf(items, ({ id, url }, index) => {
    if (!id) {
      const { title, content } = hideIn({ ...found[index]?.identity }, hide);
      return JSON.stringify([url, title, url && title ? '' : content]);
    }
    // Keyed by its link, it also matches the item that was taken while it had the id to itself.
    if (url && reused.has(id)) return String(url);
    return JSON.stringify([GLOBAL_ID.test(String(id)) || address, id]);
  });
}

/** A JSON API's answer or a webhook's payload. */
export function jsonEntries(
  text: string,
  { items: path, idField }: Flow['source'],
  origin: string,
  hide: Hide = String,
): Promise<Entry[]> {
  const answer: unknown = JSON.parse(exactJson(text));
  const found = path ? fieldAt(answer, path) : answer;
  if (path && !Array.isArray(found))
    throw new Error(`There is no list at "${path}". Correct the source's items.`);

  const items = (Array.isArray(found) ? found : [found]).map((item) =>
    hideIn(isFields(item) ? item : { content: item }, hide),
  );
  return entriesOf(items, (item) => JSON.stringify([origin, fieldAt(item, idField) ?? item]));
}

/** A payload that is not JSON is one item of text. */
export async function payloadEntries(payload: string, source: Flow['source']): Promise<Entry[]> {
  try {
    return await jsonEntries(payload, source, 'webhook');
  } catch {
    return entriesOf([{ content: payload }], () => payload);
  }
}

/** A reader service gives a feed as Markdown, with a linked heading for each item. */
export function readerEntries(markdown: string): Promise<Entry[]> {
  const items = markdown.split(/^(?=#{1,6} )/m).flatMap((section) => {
    const [, title, url, content = ''] =
      /^#+ \[(.{0,500}?)\]\((https?:\/\/[^\s)]+)\)(.*)/s.exec(section) ?? [];
    return url ? [{ title, url, content: content.trim().slice(0, MAX_CONTENT_LENGTH) }] : [];
  });
  if (items.length === 0) throw new Error('Its answer lists no items.');
  return entriesOf(items, ({ url }) => String(url));
}

function hideIn(item: Fields, hide: Hide): Fields {
  return JSON.parse(JSON.stringify(item, (_, value) => (typeof value === 'string' ? hide(value) : value)));
}

/** Throws for JSON that is broken or too deep. Quotes integers past 2^53, whose neighbours would read the same. */
function exactJson(json: string): string {
  // The pattern is right, and fast, only on valid JSON.
  parseJsonText(json);
  if (!/\d{16}/.test(json)) return json;

  return json.replace(JSON_STRING_OR_NUMBER, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token,
  );
}
