import { parseFeed } from 'feedsmith';
import { Parser } from 'htmlparser2';
import { messageOf } from '../../../daemon/errors.ts';
import { htmlToText } from '../../../daemon/lib/net/page-text.ts';
import { type Fields, fieldAt } from './action.ts';
import { parseFeedDate } from './feed-dates.ts';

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

/** Where a podcast or a mixed feed has its text when it has none in the usual places. */
const OTHER_CONTENT_PATHS = [
  'itunes.summary',
  'atom.content',
  'atom.summary',
  'dc.descriptions.0',
  'media.contents.0.description',
  'itunes.subtitle',
];

const DATE_PATHS = [
  'pubDate',
  'published',
  'date_published',
  'atom.published',
  'dc.dates.0',
  'dcterms.issued.0',
  'dcterms.created.0',
  'updated',
  'atom.updated',
  'date_modified',
  'dcterms.modified.0',
];

export interface FeedItem {
  item: Fields;
  /** Tells apart items that have no id. A change to how these are read would deliver stored items again. */
  identity: { title: string | undefined; content: string };
}

/** RSS, RDF, Atom and JSON Feed, as items of one shape. Of a private `location`, only the origin is used. */
export function feedItems(text: string, location: string, isPrivate: boolean): FeedItem[] {
  const { feed, format } = parseWithCause(parseFeed, text);
  const site = textAt(feed, 'link', 'home_page_url') ?? linksOf(feed, 'alternate')[0]?.href;
  const { origin } = new URL(location);
  const feedBase = baseOf(feed, isPrivate ? webAddress(site, origin) : location);
  const feedTitle = plainTitle(feed, titleOf(feed, feedBase));

  return listAt(feed, 'items', 'entries').map((raw) => {
    const base = baseOf(raw, feedBase);
    const id = textAt(raw, 'guid', 'id');
    const permalink = /^https?:/.test(id ?? '') ? id : undefined;
    const publishedMs = DATE_PATHS.flatMap((path) => textAt(raw, path) ?? [])
      .map(parseFeedDate)
      .find(Number.isFinite);
    const title = titleOf(raw, base);
    const content = contentOf(raw, CONTENT_PATHS, format === 'atom', base).slice(0, MAX_CONTENT_LENGTH);
    const author = textAt(
      raw,
      'authors.0.name',
      'authors.0',
      'dc.creators.0',
      'itunes.author',
      'atom.authors.0.name',
    );

    const item = {
      id,
      title: plainTitle(raw, title ?? textAt(raw, 'itunes.title', 'dc.titles.0', 'media.title')),
      url: absolute(textAt(raw, 'link', 'url') ?? linksOf(raw, 'alternate')[0]?.href ?? permalink, base),
      content: content || contentOf(raw, OTHER_CONTENT_PATHS, true, base).slice(0, MAX_CONTENT_LENGTH),
      author: author && decodeEntities(author),
      published: publishedMs === undefined ? undefined : new Date(publishedMs).toISOString(),
      audio_url: absolute(audioOf(raw), base),
      feed: feedTitle,
    };
    return { item, identity: { title, content } };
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

/** Many feeds escape a title twice, or inside CDATA. One that declares its type is taken at its word. */
function plainTitle(raw: unknown, title: string | undefined): string | undefined {
  return title && !textAt(raw, 'title.type') ? decodeEntities(decodeEntities(title)) : title;
}

/** Decodes only whole entities, so that `Q&notes` and `a < b` stay as they are. */
function decodeEntities(text: string): string {
  return text.replace(/&(#\d{1,7}|#x[\da-f]{1,6}|[a-z][a-z\d]{1,30});/gi, (entity) => {
    let decoded = '';
    new Parser({
      ontext: (part) => {
        decoded += part;
      },
    }).end(entity);
    return [...decoded].length <= 2 && !/.;$/.test(decoded) ? decoded : entity;
  });
}

function contentOf(raw: Fields, paths: string[], isAtom: boolean, base: string): string {
  const path = paths.find((candidate) => textAt(raw, candidate));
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
