import type { Block } from './blocks.ts';

const DEFINITION = /^([\s>]*(?:[-*+] )?)\[([^[\]]{1,999})\]:(.*)/;
const LINK_DESTINATION = /^\s*(?:<[^<>]*>|\S+)(?:\s+["'(].*)?\s*$/;
const COMMENT_LABEL = /^(\/\/|comment)$/i;
const NO_DESTINATION = /^\s*(#|<>)(\s|$)/;
const ALIASED_LINK = /(?<!!)\[\[[^[\]|\n]{1,500}\|([^[\]\n]{1,500})\]\]/g;

/** A quick test. `publicBlocks` changes no line of a text that fails it. */
export function mayHideLinks(body: string): boolean {
  return body.includes(']:') || body.includes('[[');
}

/**
 * The blocks that may be published, without the parts of links that a reading view leaves out: the target behind the
 * alias in `[[Target|alias]]`, and a footnote or a link definition that no published text refers to.
 */
export function publicBlocks(blocks: Block[]): Block[] {
  const shown = blocks.filter(({ isPrivate }) => !isPrivate);
  const used = new Set<string>();
  const copies = new Map<Block | undefined, Block>();

  // A definition may come before the text that refers to it, so the first pass only gathers the references.
  for (const isLastPass of [false, true]) {
    let isInFootnote = false;
    for (const block of shown) {
      if (isInFootnote && /^( {2}|\t)/.test(block.lines[0] ?? '')) continue;

      const kept =
        block.type === 'code' ? { lines: block.lines, endsInFootnote: false } : shownLines(block, used);
      isInFootnote = kept.endsInFootnote;
      if (isLastPass && kept.lines.length > 0)
        copies.set(block, { ...block, lines: kept.lines, parent: copies.get(block.parent) });
    }
  }
  return [...copies.values()];
}

/** Adds to `used` the labels that the shown lines refer to. */
function shownLines({ lines }: Block, used: Set<string>): { lines: string[]; endsInFootnote: boolean } {
  const shown: string[] = [];
  let isInFootnote = false;
  let titleCloser: string | undefined;

  for (const line of lines) {
    if (titleCloser) {
      if (line.trimEnd().endsWith(titleCloser)) titleCloser = undefined;
      continue;
    }

    const [, margin = '', label, rest = line] = DEFINITION.exec(line) ?? [];
    if (label !== undefined) {
      const isUnused = !used.has(foldLabel(label));
      const isComment = COMMENT_LABEL.test(label) || NO_DESTINATION.test(rest);
      isInFootnote = isUnused && label.startsWith('^');
      // "- [Dune]: great" is an item, whatever a strict reader would make of it.
      if (isComment || (isUnused && !/[-*+]/.test(margin) && LINK_DESTINATION.test(rest))) {
        titleCloser = isInFootnote ? undefined : openTitleIn(rest);
        continue;
      }
    }
    if (isInFootnote) continue;

    for (const [, reference = ''] of rest.matchAll(/\[([^[\]]{1,999})\]/g)) used.add(foldLabel(reference));
    shown.push(line.replace(ALIASED_LINK, '$1'));
  }
  return { lines: shown, endsInFootnote: isInFootnote };
}

/** The mark that would end a definition's title, if the title goes on in the next line. */
function openTitleIn(rest: string): string | undefined {
  const [, opener, title = ''] = /^\s*\S+\s+(["'(])(.*)/.exec(rest) ?? [];
  const closer = opener === '(' ? ')' : opener;
  return closer && !title.trimEnd().endsWith(closer) ? closer : undefined;
}

function foldLabel(label: string): string {
  return label.trim().replace(/\s+/g, ' ').toLowerCase();
}
