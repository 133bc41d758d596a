import { Parser } from 'htmlparser2';
import { decodeText } from '../../text-file.ts';

/** Deeper nesting makes the parser slow, and is no real page. */
const MAX_LEVELS = 2000;
const CHUNK_LENGTH = 8192;

const SKIPPED = /^(script|style|noscript|template|svg|iframe|nav|footer|select)$/;
const BLOCK =
  /^(p|div|section|article|main|header|aside|blockquote|pre|table|tr|ul|ol|dl|dt|dd|br|hr|title|h[1-6])$/;

/** In the encoding that the page declares, if it is one that Node knows. */
export function decodePage(body: Buffer, contentType: string): string {
  const declared = /(?:charset|encoding)=["']?([\w-]+)/i.exec(
    `${contentType} ${body.toString('latin1', 0, 1024)}`,
  )?.[1];
  try {
    if (declared && !/^(utf|iso-8859-1$|latin1|windows-1252)/i.test(declared))
      return new TextDecoder(declared).decode(body);
  } catch {
    // An unknown name is no reason to refuse the page.
  }
  return decodeText(body);
}

/** The visible text, with headings, lists and links as Markdown. It streams, so no page builds a large tree. */
export function htmlToText(html: string, base: URL, maxLength: number): string {
  let text = '';
  const open: { isSkipped: boolean; link: string | undefined }[] = [];
  let preformatted = 0;

  const parser = new Parser({
    onopentag(name, attributes) {
      const isSkipped = open.at(-1)?.isSkipped || SKIPPED.test(name) || 'hidden' in attributes;
      const link = name === 'a' && !isSkipped ? absoluteLink(attributes.href, base) : undefined;
      open.push({ isSkipped, link });
      if (name === 'pre') preformatted++;
      if (isSkipped) return;

      if (BLOCK.test(name)) text += /^h\d$/.test(name) ? `\n\n${'#'.repeat(Number(name[1]))} ` : '\n';
      else text += (name === 'li' && '\n- ') || (/^t[dh]$/.test(name) && ' | ') || (link && '[') || '';
    },
    ontext(part) {
      if (!open.at(-1)?.isSkipped) text += preformatted > 0 ? part : part.replace(/\s+/g, ' ');
    },
    onclosetag(name) {
      const { link } = open.pop() ?? {};
      if (name === 'pre') preformatted--;
      text += link ? `](${link})` : BLOCK.test(name) ? '\n' : '';
    },
  });

  let start = 0;
  for (; start < html.length && text.length < maxLength && open.length <= MAX_LEVELS; start += CHUNK_LENGTH) {
    parser.write(html.slice(start, start + CHUNK_LENGTH));
  }
  const isCutForDepth = start < html.length && open.length > MAX_LEVELS;
  parser.end();
  if (isCutForDepth)
    text += `\n\n[The rest is nested more than ${MAX_LEVELS} levels deep, and was left out.]`;

  const lines = text.split('\n').map((line) => line.trimEnd());
  return lines
    .filter((line, index) => line !== '' || lines[index - 1])
    .join('\n')
    .trim();
}

export function isNestedPast(html: string, maxLevels: number): boolean {
  let levels = 0;
  let deepest = 0;
  const parser = new Parser({
    onopentagname: () => {
      deepest = Math.max(deepest, ++levels);
    },
    onclosetag: () => void levels--,
  });
  for (let start = 0; start < html.length && deepest <= maxLevels; start += CHUNK_LENGTH) {
    parser.write(html.slice(start, start + CHUNK_LENGTH));
  }
  return deepest > maxLevels;
}

function absoluteLink(href: string | undefined, base: URL): string | undefined {
  if (!href || href.startsWith('#') || !URL.canParse(href, base.href)) return undefined;
  const url = new URL(href, base);
  return /^https?:$/.test(url.protocol) ? url.href : undefined;
}
