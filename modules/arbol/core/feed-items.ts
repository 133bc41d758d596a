import { parseFeed } from 'feedsmith';
import { messageOf } from '../../../daemon/errors.ts';
import { htmlToText } from '../../../daemon/web/page-text.ts';
import { type Fields, fieldAt } from './action.ts';

export const MAX_CONTENT_LENGTH = 100_000;

const CONTENT_PATHS = [
  'content_text',
  'content.encoded',
  'content_html',
  'content',
  'description',
  'summary',
  'media.groups.0.description',
  'media.description',
];

/** RSS, RDF, Atom and JSON Feed, as items of one shape. Of a private `location`, only the origin is used. */
export function feedItems(text: string, location: string, isPrivate: boolean): Fields[] {
  const { feed, format } = parseWithCause(parseFeed, text);
  const site = textAt(feed, 'link', 'home_page_url') ?? linksOf(feed, 'alternate')[0]?.href;
  const { origin } = new URL(location);
  const feedBase = baseOf(feed, isPrivate ? webAddress(site, origin) : location);

  return listAt(feed, 'items', 'entries').map((raw) => {
    const base = baseOf(raw, feedBase);
    const id = textAt(raw, 'guid', 'id');
    const permalink = /^https?:/.test(id ?? '') ? id : undefined;
    const publishedMs = Date.parse(
      textAt(raw, 'pubDate', 'published', 'date_published', 'updated', 'dc.dates.0') ?? '',
    );
    return {
      id,
      title: titleOf(raw, base),
      url: absolute(textAt(raw, 'link', 'url') ?? linksOf(raw, 'alternate')[0]?.href ?? permalink, base),
      content: contentOf(raw, format === 'atom', base).slice(0, MAX_CONTENT_LENGTH),
      author: textAt(raw, 'authors.0.name', 'dc.creators.0'),
      published: Number.isNaN(publishedMs) ? undefined : new Date(publishedMs).toISOString(),
      audio_url: absolute(audioOf(raw), base),
      feed: titleOf(feed, base),
    };
  });
}

/** Calls one of feedsmith's parsers, whose own message says only that the text is invalid. */
export function parseWithCause<Value>(parse: (text: string) => Value, text: string): Value {
  try {
    return parse(text);
  } catch (error) {
    throw error instanceof Error && error.cause
      ? new Error(`${error.message}: ${messageOf(error.cause)}.`)
      : error;
  }
}

function titleOf(raw: unknown, base: string): string | undefined {
  const title = textAt(raw, 'title');
  if (!title || !/html/.test(textAt(raw, 'title.type') ?? '')) return title;
  const unlinked = title.replace(/<\/?a(\s[^<>]*)?>/gi, '');
  return htmlToText(unlinked, new URL(base), MAX_CONTENT_LENGTH).replace(/\s+/g, ' ');
}

function contentOf(raw: Fields, isAtom: boolean, base: string): string {
  const path = CONTENT_PATHS.find((candidate) => textAt(raw, candidate));
  if (!path) return '';
  const text = textAt(raw, path) ?? '';
  const type = textAt(raw, `${path}.type`);

  // Atom and Media RSS mean plain text by default, but many feeds put HTML there without saying so.
  const isHtmlByDefault = !isAtom && !path.startsWith('media.');
  const isHtml = type ? /html/.test(type) : isHtmlByDefault || /<\/\w+>|<(br|img|p)[\s/>]/i.test(text);
  if (path === 'content_text' || !isHtml) return text;
  return htmlToText(text, new URL(baseOf(fieldAt(raw, path), base)), MAX_CONTENT_LENGTH);
}

/** Audio, else video, else a file that does not say what it is. */
function audioOf(raw: Fields): string | undefined {
  const files = [...listAt(raw, 'enclosures', 'attachments'), ...linksOf(raw, 'enclosure')].map((file) => ({
    url: textAt(file, 'url', 'href') ?? '',
    type: textAt(file, 'type', 'mime_type') ?? '',
  }));
  const candidates = files.filter(({ url }) => url && !/\.(jpe?g|png|gif|webp|avif|svg)([?#]|$)/i.test(url));
  return [/^audio/i, /^video/i, /^$|octet-stream|ogg/i]
    .map((kind) => candidates.find(({ type }) => kind.test(type))?.url)
    .find(Boolean);
}

function linksOf(raw: unknown, rel: string): Fields[] {
  return listAt(raw, 'links').filter((link) => (link.rel ?? 'alternate') === rel);
}

function listAt(raw: unknown, ...paths: string[]): Fields[] {
  return paths.map((path) => fieldAt(raw, path)).find(Array.isArray) ?? [];
}

function textAt(raw: unknown, ...paths: string[]): string | undefined {
  return paths
    .flatMap((path) => [fieldAt(raw, path), fieldAt(raw, `${path}.value`)])
    .find((value): value is string => typeof value === 'string' && value.trim() !== '')
    ?.trim();
}

function baseOf(element: unknown, outer: string): string {
  return webAddress(textAt(element, 'xml.base'), outer);
}

function webAddress(link: unknown, base: string): string {
  const address = absolute(link, base);
  return address?.startsWith('http') ? address : base;
}

function absolute(link: unknown, base: string): string | undefined {
  return typeof link === 'string' && URL.canParse(link, base) ? new URL(link, base).href : undefined;
}
