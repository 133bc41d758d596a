import MarkdownIt from 'markdown-it';
import { decode, fileLink, itemLink } from '../navigation.ts';
import { splitHeader } from '../pages/life/frontmatter.ts';

export interface Rendering {
  /** The folder under USER/ that relative links start from. */
  folder?: string;
  /** Makes `[[name]]` and links to Markdown files lead to wiki pages. */
  isWiki?: boolean;
}

export interface Heading {
  id: string;
  text: string;
}

// HTML in the source stays text. Everything that this produces is safe to put in the page.
const parser = new MarkdownIt({ html: false, linkify: true });
const { escapeHtml } = parser.utils;

parser.validateLink = (url) => /^(https?:|mailto:)/i.test(url) || !/^[^/?#]*:/.test(url);

// Fetching an image would tell its host whatever the address holds.
parser.renderer.rules.image = (tokens, index) => {
  const image = tokens[index];
  return `<span class="muted">[Image not loaded: ${escapeHtml(`${image?.content} ${image?.attrGet('src')}`.trim())}]</span>`;
};
parser.renderer.rules.table_open = () => '<div class="scrolls" tabindex="0"><table>';
parser.renderer.rules.table_close = () => '</table></div>';

parser.inline.ruler.before('link', 'wikilink', (state, isSilent) => {
  if (!state.env.isWiki || !state.src.startsWith('[[', state.pos)) return false;
  const [whole, slug = '', label = slug] =
    /^\[\[([^[\]|#\n]+)(?:#[^[\]|\n]*)?(?:\|([^[\]\n]+))?\]\]/.exec(
      state.src.slice(state.pos, state.pos + 400),
    ) ?? [];
  if (!whole) return false;

  if (!isSilent) {
    state.push('link_open', 'a', 1).attrSet('href', itemLink('wiki/page', slug.trim()));
    state.push('text', '', 0).content = label;
    state.push('link_close', 'a', -1);
  }
  state.pos += whole.length;
  return true;
});

function localLink(href: string, { folder = '', isWiki }: Rendering): string {
  if (/^[#/]/.test(href)) return href;
  const path = decode(new URL(href, `file://${fileLink(`${folder}/`.replace(/^\/$/, ''))}`).pathname).replace(
    /^\/(life\/)?/,
    '',
  );
  return isWiki ? itemLink('wiki/page', path.replace(/^.*\/|\.md$/gi, '')) : fileLink(path);
}

export function renderMarkdown(
  text: string,
  rendering: Rendering = {},
): { html: string; headings: Heading[] } {
  const env = { ...rendering };
  const tokens = parser.parse(text, env);
  const headings: Heading[] = [];

  for (const [index, token] of tokens.entries()) {
    // The security policy forbids the inline style that aligns a table's column.
    if (token.attrGet('style'))
      token.attrs = [['class', String(token.attrGet('style')).replace('text-align:', 'align-')]];
    if (token.tag === 'h1') token.tag = 'h2';
    if (token.type === 'heading_open' && token.tag === 'h2') {
      const title = tokens[index + 1]?.children?.map(({ content }) => content).join('') ?? '';
      const slug = title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '-');
      // These two ids are the page's own.
      const isTaken = ['', 'main', 'app'].includes(slug) || headings.some(({ id }) => id === slug);
      const id = isTaken ? `${slug}-${index}` : slug;
      token.attrSet('id', id);
      headings.push({ id, text: title });
    }

    for (const link of token.children?.filter(({ type }) => type === 'link_open') ?? []) {
      const href = String(link.attrGet('href'));
      if (/^(\w+:|\/\/)/.test(href))
        link.attrs = [
          ['href', href],
          ['title', href],
          ['target', '_blank'],
          ['rel', 'noreferrer'],
        ];
      else link.attrSet('href', localLink(href, rendering));
    }
  }
  return { html: parser.renderer.render(tokens, parser.options, env), headings };
}

/** A file as it is read on a page: without its frontmatter, its title and its comments. */
export function readable(content: string): string {
  return (splitHeader(content)?.body ?? content)
    .replace(/(```.*?(?:```|$)|`[^`\n]*`)|<!--.*?(?:-->|$)/gs, '$1')
    .replace(/^\s*#[ \t].*/, '')
    .trim();
}
