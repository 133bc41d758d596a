import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');

const docs = readdirSync(join(ROOT, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md'));

/** The text of each page, by its path in the project. */
export const PAGES = Object.fromEntries(
  ['README.md', 'CONTRIBUTING.md', ...docs.map((name) => `docs/${name}`)].map((path) => [
    path,
    readFileSync(join(ROOT, path), 'utf8'),
  ]),
);

export function examples(page, language) {
  return [...PAGES[page].matchAll(/^```(\w+)\n(.*?)^```/gms)]
    .filter(([, written]) => written === language)
    .map(([, , code]) => code);
}

export const pagesWith = (language) =>
  Object.keys(PAGES).filter((page) => examples(page, language).length > 0);

export const proseOf = (page) => PAGES[page].replace(/^```.*?^```/gms, '');
