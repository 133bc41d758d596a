import { hash } from 'node:crypto';
import MarkdownIt from 'markdown-it';
import type { PublishedEntry } from './responses.ts';

export const DATA_FILE = 'daemon-data.json';
export const PAGES_FOLDER = 'pages';

/** Only a file with this in it is ever replaced or removed. */
export const GENERATOR_MARK = '<meta name="generator" content="pulse-daemon">';

const STYLE = `body{max-width:42rem;margin:3rem auto;padding:0 1rem;font:1.1rem/1.6 Georgia,serif}
a{color:inherit}small,h2{font-family:system-ui,sans-serif}pre{overflow:auto}:root{color-scheme:light dark}`;

// A picture would either be a private file or make each visitor call another site.
const markdown = new MarkdownIt({ html: false }).disable('image');
const { escapeHtml } = markdown.utils;

/** The library makes several objects for each mark, so a file of little else would fill the heap. */
const MAX_MARKS = 100_000;
const MARK = /[*_`~[<>|#+\\&\n-]/g;

/** Every file of the site, by its path in it. */
export function renderSite(title: string, entries: PublishedEntry[]): Map<string, string> {
  const files = new Map([[DATA_FILE, `${JSON.stringify({ entries }, null, 2)}\n`]]);
  const byCategory = new Map<string, string[]>();

  for (const entry of entries) {
    const updated = entry.last_updated ? `Updated ${escapeHtml(entry.last_updated)}` : '';
    const name = escapeHtml(entry.title);
    let line = `${name}: ${escapeHtml(entry.content)}`;
    if (entry.publish !== 'daemon-summary') {
      const path = pagePath(entry.path);
      const body = `<p><small><a href="../index.html">${escapeHtml(title)}</a></small></p>\n${toHtml(entry.content)}<p><small>${updated}</small></p>`;
      files.set(path, page(entry.title, body));
      line = `<a href="${path}">${name}</a>`;
    }
    byCategory.set(entry.category, [
      ...(byCategory.get(entry.category) ?? []),
      `<li>${line} <small>${updated}</small></li>`,
    ]);
  }

  const sections = [...byCategory].map(
    ([category, lines]) => `<h2>${escapeHtml(category)}</h2>\n<ul>\n${lines.join('\n')}\n</ul>`,
  );
  files.set(
    'index.html',
    page(title, `<h1>${escapeHtml(title)}</h1>\n${sections.join('\n') || '<p>Nothing is published.</p>'}`),
  );
  return files;
}

function toHtml(content: string): string {
  const marks = content.length - content.replace(MARK, '').length;
  return marks > MAX_MARKS
    ? `<pre style="white-space:pre-wrap">${escapeHtml(content)}</pre>\n`
    : markdown.render(content);
}

/** The hash keeps apart names that differ only in case or in what the slug drops. */
function pagePath(path: string): string {
  const slug =
    path
      .replace(/\.md$/i, '')
      .toLowerCase()
      .match(/[a-z\d]+/g)
      ?.join('-') ?? 'page';
  return `${PAGES_FOLDER}/${slug.slice(0, 80)}-${hash('sha1', path).slice(0, 8)}.html`;
}

function page(title: string, body: string): string {
  return `<!doctype html>
<html>
<meta charset="utf-8">
${GENERATOR_MARK}
<meta http-equiv="content-security-policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<style>${STYLE}</style>
<main>
${body}
</main>
</html>
`;
}
