import MarkdownIt from 'markdown-it';
import { escapeXml, unescapeXml } from '../../daemon/lib/formats/xml.ts';
import { type Limit, type SplitText, splitText } from '../../daemon/lib/text/split-text.ts';

/** Telegram counts the text that is left once the tags are parsed, in UTF-16 units. */
const LIMIT: Limit = { size: 4096, measure: (text) => text.length };

/** More than ten parts can hold. The rest is not worth parsing. */
const PARSED_LENGTH = 100_000;

const DEEPEST_STYLE = 8;
const LANGUAGE = /^(`+ ?|~~~)[\w+#.-]{1,20}\s*$/;

const TAGS: Record<string, string> = { strong: 'b', em: 'i', s: 's' };

// Links stay as they were written, so that no text can hide where one leads.
const markdown = new MarkdownIt('zero').enable(['fence', 'backticks', 'emphasis', 'strikethrough']);

/** A stretch of text in one style. */
interface Span {
  text: string;
  tags: string[];
}

/** Renders Markdown as messages in Telegram's HTML. Each part closes its tags, and the next opens them again. */
export function toTelegramParts(
  source: string,
  { title, cutNote }: { title?: string | null; cutNote: string },
): SplitText {
  const body = [
    ...blockSpans(source.slice(0, PARSED_LENGTH)),
    { text: source.slice(PARSED_LENGTH), tags: [] },
  ];
  const spans = title ? [{ text: title, tags: ['b'] }, { text: '\n', tags: [] }, ...body] : body;
  const plain = spans.map(({ text }) => text).join('');
  // Marks alone render as nothing, and Telegram refuses an empty message.
  if (plain.trim() === '') return { parts: [escapeXml(source.trim())], isCut: false };

  const { parts, isCut } = splitText(plain, LIMIT, cutNote);
  let end = 0;
  const rendered = parts.map((part, index) => {
    const note = isCut && index === parts.length - 1 ? cutNote : '';
    const text = part.slice(0, part.length - note.length);
    const start = plain.indexOf(text, end);
    end = start + text.length;
    return render(spans, start, end) + escapeXml(note);
  });
  return { parts: rendered, isCut };
}

/** The text of a part, for when Telegram refuses its formatting. */
export function toPlainText(html: string): string {
  return unescapeXml(html.replace(/<[^>]*>/g, ''));
}

/** Only fences are taken from the block structure, so that a job's own lines and indents survive. */
function blockSpans(source: string): Span[] {
  const lines = source.replace(/\r\n?/g, '\n').split(/(?<=\n)/);
  const spans: Span[][] = [];
  let next = 0;

  for (const { type, map, content, markup, info } of markdown.parse(source, {})) {
    if (type !== 'fence' || !map) continue;
    // Anything but a language after the opening marks is the writer's text, as in `~~~~ Results ~~~~`.
    const opening = info.trim() === '' || LANGUAGE.test(markup + info) ? '' : `${info.trim()}\n`;
    spans.push(inlineSpans(lines.slice(next, map[0]).join('')), [{ text: opening + content, tags: ['pre'] }]);
    next = map[1];
  }
  return [...spans, inlineSpans(lines.slice(next).join(''))].flat();
}

function inlineSpans(source: string): Span[] {
  const spans: Span[] = [];
  const open: (string | undefined)[] = [];
  const add = (text: string): void => {
    if (text)
      spans.push({
        text,
        tags: [...new Set(open.slice(0, DEEPEST_STYLE).filter((tag) => tag !== undefined))],
      });
  };

  for (const { type, tag, nesting, markup, content } of markdown.parseInline(source, {})[0]?.children ?? []) {
    if (nesting === 1) {
      // The marks in `__init__` and `2*3*4` are part of the text.
      const isText = markup === '__' || /[\p{L}\p{N}]$/u.test(spans.at(-1)?.text.slice(-2) ?? '');
      if (isText) add(markup);
      open.push(isText ? undefined : TAGS[tag]);
    } else if (nesting === -1) {
      if (open.pop() === undefined) add(markup);
    } else if (type === 'code_inline') {
      spans.push({ text: content, tags: ['code'] });
    } else {
      add(content);
    }
  }
  return spans;
}

function render(spans: Span[], start: number, end: number): string {
  let html = '';
  let offset = 0;
  for (const { text, tags } of spans) {
    const slice = text.slice(Math.max(0, start - offset), Math.max(0, end - offset));
    offset += text.length;
    if (slice) html += tags.reduceRight((inner, tag) => `<${tag}>${inner}</${tag}>`, escapeXml(slice));
  }
  return html;
}
