// The parts of a Markdown text that a reading view does not show. Where editors differ, this errs towards hidden.

export interface HiddenSpan {
  start: number;
  end: number;
  /** The mark that opens it, such as `%%`. */
  opener: string;
  /** Without its marks. */
  content: string;
  /** One that is never closed runs to the end of the text. */
  isClosed: boolean;
}

/** Comments in HTML, Obsidian, CriticMarkup and MDX, processing instructions, and text that CriticMarkup has struck out. */
const CLOSERS: Record<string, string> = {
  '<!--': '-->',
  '<![CDATA[': ']]>',
  '<?': '?>',
  '%%': '%%',
  '{>>': '<<}',
  '{--': '--}',
  '{/*': '*/}',
};

/** Comments in Liquid, which Jekyll uses, and in Logseq. */
const WORDED_OPENER = /\{%-? ?comment ?-?%\}|#\+begin_comment/;
const WORDED_CLOSER = /\{%-? ?endcomment ?-?%\}|#\+end_comment/gi;

const OPENER = new RegExp(
  `<!--|<!\\[CDATA\\[|<\\?(?=[a-z])|%%|\\{>>|\\{--|\\{/\\*|${WORDED_OPENER.source}`,
  'i',
);
const TAG = /<(?<tag>[a-z][a-z\d-]{0,30})(?<attributes>\s[^<>]{0,2000})?>/;
const TOKEN = new RegExp(`${OPENER.source}|${TAG.source}|\\\\[\\\\\`]|\`+|~{3,}`, 'gi');

const UNSHOWN_TAG = /^(script|style|template|noscript)$/i;
const EMPTY_TAG = /^(br|hr|img|input|link|meta|source)$/i;
const HIDING_STYLE = /display\s*:\s*none|visibility\s*:\s*hidden|(font-size|opacity)\s*:\s*0(?![.\d])/i;

/** What may stand before a fence: the marks of quotes and of a list item. */
const FENCE_MARGIN = /^[ \t>]*(?:(?:[-*+]|\d+[.)])[ \t]+)?$/;
const MAX_MARGIN = 40;

/** Longer inline code is not taken for code, which keeps the search for its end short. */
const MAX_CODE_SPAN = 2000;
const NEXT_BLOCK = /\n[ \t>]*(?:\n|[-*+#|]|\d+[.)]|```|~~~)/;

/** A quick test. A text that fails it has no hidden span. */
export function mayHideText(text: string): boolean {
  return OPENER.test(text) || TAG.test(text);
}

/** In order. Code shows its marks as they are, but for an HTML comment and a comment in a Mermaid diagram. */
export function findHiddenSpans(text: string): HiddenSpan[] {
  const spans: HiddenSpan[] = [];
  const code = new CodeTracker(text);
  const tokens = new RegExp(TOKEN);

  for (let token = tokens.exec(text); token; token = tokens.exec(text)) {
    const [mark] = token;
    let span: HiddenSpan | undefined;
    if (token.index < code.end && mark !== '<!--') {
      if (mark === '%%' && code.isDiagram) span = restOfLine(text, token.index);
    } else if (/^[`~]/.test(mark)) code.open(token.index, mark);
    else if (!mark.startsWith('\\')) span = spanFrom(text, token);

    if (!span) continue;
    spans.push(span);
    tokens.lastIndex = span.end;
  }
  return withDoubtfulGaps(text, spans);
}

export function withoutHiddenText(text: string): string {
  const spans = findHiddenSpans(text);
  const before = spans.map(({ start }, index) => text.slice(spans[index - 1]?.end ?? 0, start));
  return before.join('') + text.slice(spans.at(-1)?.end ?? 0);
}

/** Knows where the code that the reader has come to ends. */
class CodeTracker {
  end = 0;
  isDiagram = false;
  private pairedUntil = 0;
  private hasOpenFence = false;
  private readonly closingFenceEnds = new Set<number>();
  private readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  open(at: number, mark: string): void {
    if (at < this.pairedUntil || (mark.length >= 3 && this.openFence(at, mark)) || mark.startsWith('~'))
      return;

    const from = at + mark.length;
    const near = this.text.slice(from, from + MAX_CODE_SPAN);
    const closer = mark.length < MAX_CODE_SPAN && new RegExp(`(?<!\`)${mark}(?!\`)`).exec(near);
    if (!closer || NEXT_BLOCK.test(near.slice(0, closer.index))) return;

    // A table is cut into cells before code is looked for, so backticks in two cells are no pair.
    if (/(?<!\\)\|/.test(near.slice(0, closer.index)) && this.isInTableRow(at)) return;

    this.pairedUntil = from + closer.index + mark.length;
    // Two stray backticks must not shield a comment on the lines between them.
    if (!near.slice(0, closer.index).includes('\n')) [this.end, this.isDiagram] = [this.pairedUntil, false];
  }

  private isInTableRow(at: number): boolean {
    const before = this.text.slice(Math.max(0, at - MAX_CODE_SPAN), at);
    return /^[ \t>]*\|/.test(before.slice(before.lastIndexOf('\n') + 1));
  }

  /** A fence that is never closed shields nothing, and nor does any after it. */
  private openFence(at: number, mark: string): boolean {
    const { text } = this;
    const margin = marginBefore(text, at);
    if (this.hasOpenFence || margin.length === MAX_MARGIN || !FENCE_MARGIN.test(margin)) return false;
    if (this.closingFenceEnds.has(lineEnd(text, at))) return true;

    const info = text.slice(at + mark.length, lineEnd(text, at));
    if (mark.startsWith('`') && info.includes('`')) return false;

    const closer = new RegExp(`^[ \\t>]*${mark[0]}{${mark.length},}[ \\t]*$`, 'gm');
    closer.lastIndex = at + mark.length;
    this.hasOpenFence = !closer.test(text);
    // Obsidian's admonitions are fences that hold Markdown.
    if (/^ad-/.test(info)) this.closingFenceEnds.add(closer.lastIndex);
    else if (!this.hasOpenFence) [this.end, this.isDiagram] = [closer.lastIndex, /^\s*mermaid/i.test(info)];
    return true;
  }
}

function spanFrom(
  text: string,
  { 0: opener, index: start, groups }: RegExpExecArray,
): HiddenSpan | undefined {
  const from = start + opener.length;
  const { tag, attributes = '' } = groups ?? {};
  const isHidden = (): boolean =>
    HIDING_STYLE.test(attributes) || /\shidden(?![\w-])/i.test(attributes.replace(/"[^"]*"|'[^']*'/g, ''));
  if (tag && !UNSHOWN_TAG.test(tag) && !isHidden()) return undefined;

  const isEmpty = tag && (EMPTY_TAG.test(tag) || attributes.endsWith('/'));
  const closer = isEmpty
    ? { at: from, end: from }
    : tag
      ? endTag(text, from, tag)
      : endMark(text, from, opener);
  return {
    start,
    end: closer?.end ?? text.length,
    opener: tag ? `<${tag}>` : opener,
    content: text.slice(from, closer?.at),
    isClosed: closer !== undefined,
  };
}

function endMark(text: string, from: number, opener: string): { at: number; end: number } | undefined {
  const closer = CLOSERS[opener.toUpperCase()];
  if (!closer) {
    WORDED_CLOSER.lastIndex = from;
    const found = WORDED_CLOSER.exec(text);
    return found ? { at: found.index, end: WORDED_CLOSER.lastIndex } : undefined;
  }

  // `<!-->` is a whole comment.
  let at = text.indexOf(closer, opener === '<!--' ? from - 2 : from);
  while (closer === '%%' && at !== -1 && text.startsWith('`%%`', at - 1)) at = text.indexOf(closer, at + 2);
  return at === -1 ? undefined : { at, end: at + closer.length };
}

function endTag(text: string, from: number, tag: string): { at: number; end: number } | undefined {
  const tags = new RegExp(`<(/?)${tag}(?:\\s[^<>]{0,2000})?>`, 'gi');
  tags.lastIndex = from;
  for (let depth = 1, found = tags.exec(text); found; found = tags.exec(text)) {
    depth += found[1] ? -1 : 1;
    if (depth === 0) return { at: found.index, end: tags.lastIndex };
  }
  return undefined;
}

/**
 * `%%` both opens and closes, so a stray one, as in "100%% sure", pairs with the start of the next comment and turns
 * every later comment inside out. Where that seems to have happened, the text between two spans is hidden as well.
 */
function withDoubtfulGaps(text: string, spans: HiddenSpan[]): HiddenSpan[] {
  const last = spans.at(-1);
  const isOdd = last?.opener === '%%' && !last.isClosed;
  const isMultiline = ({ content, isClosed }: HiddenSpan): boolean => !isClosed || content.includes('\n');
  const merged: HiddenSpan[] = [];
  let isInsideOut = false;

  for (const [index, span] of spans.entries()) {
    const previous = spans[index - 1];
    const open = merged.at(-1);
    const isPaired = previous?.opener === '%%' && span.opener === '%%';
    const looksLikeComment =
      isPaired &&
      isMultiline(previous) &&
      isMultiline(span) &&
      !text.slice(previous.end, span.start).includes('\n');

    if (open && (isInsideOut || looksLikeComment)) {
      open.end = span.end;
      open.isClosed = span.isClosed;
      open.content = text.slice(open.start + open.opener.length, span.end);
    } else merged.push({ ...span });

    if (isOdd && span.opener === '%%' && !isInsideOut) {
      const crossesFence = (span.content.match(/^[ \t]*(```|~~~)/gm)?.length ?? 0) % 2 === 1;
      const startsLine = /^[ >]{0,3}$/.test(marginBefore(text, span.start));
      isInsideOut = crossesFence || (!startsLine && /\n[ \t]*\n/.test(span.content));
    }
  }
  return merged;
}

function restOfLine(text: string, start: number): HiddenSpan {
  const end = lineEnd(text, start);
  return { start, end, opener: 'mermaid', content: text.slice(start + 2, end), isClosed: true };
}

/** What stands before a position on its line, or the end of that if it is long. */
function marginBefore(text: string, at: number): string {
  const near = text.slice(Math.max(0, at - MAX_MARGIN), at);
  return near.slice(near.lastIndexOf('\n') + 1);
}

function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end === -1 ? text.length : end;
}
