import { findConflictCopy } from '../../daemon/lib/files/conflict-copies.ts';
import { splitFrontmatter } from '../../daemon/lib/formats/frontmatter.ts';
import type { Document } from './parse/document.ts';
import { isGap } from './parse/summary.ts';
import { PLACEHOLDER } from './parse/words.ts';
import { readUserFile } from './read-file.ts';
import { foldName, listFolder } from './tree.ts';

// What `pulse interview` asks, and how an answer goes into a file. It reads the files themselves.

const NO_PHASE = 5;
const HIDDEN = /<!--[\s\S]*?(?:-->|(?![\s\S]))|^```[\s\S]*?^```|`[^`\n]*`/gm;

export interface Gap {
  path: string;
  /** From 1 to 4, or 5 for a file that belongs to no phase. */
  phase: number;
  document: Document;
}

export interface Blank {
  /** Names it across sittings. */
  key: string;
  question: string;
  /** Where the answer goes. For a file with no placeholder, that is its end. */
  start: number;
  end: number;
  isList: boolean;
  isInline: boolean;
}

/** The index's gaps by phase. A file with no phase counts only if it has a placeholder. */
export function findGaps(root: string): Gap[] {
  const gaps: Gap[] = [];
  const folders = [''];
  for (const folder of folders) {
    const listing = listFolder(root, folder);
    folders.push(...listing.folders.filter((name) => name !== 'MEMORY' && name !== 'DA'));
    for (const path of listing.files) {
      const document = readUserFile(root, path)?.document;
      if (!document || !isGap(document) || document.generated || document.problem) continue;
      if (findConflictCopy(root, path)) continue;

      const phase = document.interview_phase ?? NO_PHASE;
      const isAboutUser = !/(^|\/)readme$|^daidentity$/.test(foldName(path));
      if (document.has_tbd || (phase !== NO_PHASE && isAboutUser)) gaps.push({ path, phase, document });
    }
  }

  // Goals follow from a mission.
  const rank = ({ path, phase }: Gap): number => phase - (foldName(path) === 'telos/mission' ? 0.5 : 0);
  return gaps.sort((a, b) => rank(a) - rank(b) || a.path.localeCompare(b.path));
}

export function findBlanks(text: string, { title, kind }: Document): Blank[] {
  const blanks: Blank[] = [];
  const bodyStart = text.length - splitFrontmatter(text).body.length;
  const visible = text.slice(bodyStart).replace(HIDDEN, (hidden) => hidden.replace(/[^\n]/g, ' '));
  let heading = title;

  for (const { 0: line, index } of visible.matchAll(/^.+$/gm)) {
    const match = PLACEHOLDER.exec(line);
    if (!match) {
      heading = /^#{1,6} +(.+)/.exec(line)?.[1] ?? heading;
      continue;
    }

    const isInline = line.trim() !== match[0];
    const label = line
      .replace(/^[\s#>*+-]+|\*\*/g, '')
      .replace(match[0], '…')
      .replace(/:?(?<! ) *…\s*$/, '')
      .trim();
    const question = label ? `${heading}: ${label}` : heading;
    const start = bodyStart + index + match.index;
    blanks.push({
      key: question,
      question,
      start,
      end: start + match[0].length,
      isInline,
      isList: kind === 'collection' && !isInline,
    });
  }

  const atEnd = { start: text.length, end: text.length, isInline: false, isList: kind === 'collection' };
  return blanks.length > 0 ? blanks : [{ key: '', question: `${title}: what would you add?`, ...atEnd }];
}

/** The file with the answer in it, and with frontmatter that is whole and dated today. */
export function fillBlank(
  text: string,
  { path, document }: Gap,
  blank: Blank,
  lines: string[],
  today: string,
): string {
  const lastGoal = Math.max(
    0,
    ...[...text.replace(HIDDEN, '').matchAll(/\*\*G(\d+)\b/g)].map(([, number]) => Number(number)),
  );
  const toItem = (line: string, index: number): string => {
    const item = line.replace(/^[-*+] +/, '');
    if (item.includes('**')) return `- ${item}`;
    const [, privacy = '', rest = ''] = /^(\(private\) *)?(.*)/i.exec(item) ?? [];
    if (/(^|\/)goals$/.test(foldName(path))) return `- ${privacy}**G${lastGoal + index + 1}:** ${rest}`;
    const [, name = rest, detail] = /^(.+?)(?<! ) +(?:[—–]|--?) +(.+)$/.exec(rest) ?? [];
    return `- ${privacy}**${name}**${detail ? ` — ${detail}` : ''}`;
  };

  const answer = blank.isList ? lines.map(toItem).join('\n') : lines.join(blank.isInline ? ' ' : '\n');
  const filled =
    blank.start === blank.end
      ? `${text.trimEnd()}\n\n${answer}\n`
      : text.slice(0, blank.start) + answer + text.slice(blank.end);
  return withFrontmatter(filled, document, today);
}

function withFrontmatter(
  text: string,
  { category, kind, review_cadence_days }: Document,
  today: string,
): string {
  const { fields, body } = splitFrontmatter(text);
  const wanted = {
    category: category === 'unknown' ? 'domain' : category,
    kind: kind === 'unknown' ? 'narrative' : kind,
    // A file that has frontmatter and no `publish` follows its folder, which may be what the user wants.
    ...(!fields && { publish: 'false' }),
    review_cadence: review_cadence_days > 0 ? `${review_cadence_days}d` : 'never',
    last_updated: today,
  };
  const written = text.slice(0, text.length - body.length);
  const margin = /^[ \t\u00a0]*(?=\w)/m.exec(written)?.[0] ?? '';
  const missing = Object.entries(wanted)
    .filter(([key]) => fields?.[key] === undefined)
    .map(([key, value]) => `${margin}${key}: ${value}\n`)
    .join('');
  if (!fields) return `---\n${missing}---\n\n${text}`;

  const header = written
    .replace(/^([ \t\u00a0]*last[_ -]?updated[ \t]*:)[^#\n]*?((?<! ) +#.*)?$/im, `$1 ${today}$2`)
    .replace(/(?<=\n)[ \t\u00a0]*[-.]{3,}[ \t\u00a0]*\n?$/, (closing) => missing + closing);
  return header + body;
}
