import { truncate } from '../../daemon/text.ts';
import type { Section } from './responses.ts';

const BULLET = /^[-*+][ \t]+(.*)$/gm;
const LABEL = /^(?:\*\*|__)?([^:*_\n]{1,60})(?::(?:\*\*|__)?|(?:\*\*|__):?)[ \t]+(\S.*)$/s;

export function withoutComments(markdown: string): string {
  return markdown.replace(/<!--.*?(?:-->|$)/gs, '');
}

export function bulletsOf(markdown: string): string[] {
  return [...markdown.matchAll(BULLET)].map(([, text = '']) => text.trim());
}

/** Split on second-level headings; where there are none, on bullets and paragraphs. */
export function sectionsOf(markdown: string): Section[] {
  const [, ...parts] = markdown.split(/^##[ \t]+/m);
  if (parts.length > 0) {
    return parts.map((part) => {
      const [heading = '', ...lines] = part.split('\n');
      return { heading: heading.trim(), body: lines.join('\n').trim() };
    });
  }

  return markdown
    .split(/\n[ \t]*\n|^[-*+][ \t]+/m)
    .map((text) => text.replace(/^#.*$/gm, '').trim())
    .filter((text) => text !== '' && !/^(>|-{3,})/.test(text))
    .map((text) => {
      const [, label, rest] = LABEL.exec(text) ?? [];
      return label && rest
        ? { heading: label.trim(), body: rest }
        : { heading: truncate(text.split('\n', 1)[0] ?? '', 80), body: text };
    });
}

/** The bullets or headings that are labelled as `G1:` is, for the letter G. */
export function labelled(markdown: string, letter: string): { id: string; text: string }[] {
  const pattern = new RegExp(`^(?:[-*+]|#{2,})[ \\t]+\\**(${letter}\\d+[a-z]?)\\**:\\**[ \\t]*(.+)$`, 'gm');
  return [...markdown.matchAll(pattern)].map(([, id = '', text = '']) => ({ id, text: text.trim() }));
}

/** The values of lines such as `**Top intent:** rest`, by their label in snake case. */
export function labelledLines(markdown: string): Record<string, string> {
  return Object.fromEntries(
    markdown.split('\n').flatMap((line) => {
      const [, label, value] = LABEL.exec(line.replace(/^[-*+][ \t]+/, '')) ?? [];
      return label && value && !line.startsWith('#')
        ? [[label.trim().toLowerCase().replace(/\s+/g, '_'), value.trim()]]
        : [];
    }),
  );
}

/** The rows of every table, without their headers. */
export function tableRows(markdown: string): string[][] {
  const lines = markdown.split('\n').map((line) => line.trim());
  const isRule = (line = ''): boolean => /^\|[\s:|-]+$/.test(line);
  return lines
    .filter((line, index) => line.startsWith('|') && !isRule(line) && !isRule(lines[index + 1]))
    .map((line) =>
      line
        .replace(/^\||\|$/g, '')
        .split('|')
        .map((cell) => cell.replaceAll('**', '').trim()),
    );
}
