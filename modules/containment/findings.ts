import { basename } from 'node:path';
import { messageOf } from '../../daemon/errors.ts';
import { conflictMarkerLine } from '../../daemon/lib/files/conflict-copies.ts';
import { findHiddenSpans } from '../../daemon/lib/formats/hidden-text.ts';
import { findSecrets } from '../../daemon/lib/text/secret-scan.ts';
import { decodeText, encodingWarning, readFileBytes } from '../../daemon/text-file.ts';
import type { Allowed } from './config.ts';
import type { Inventory } from './inventory.ts';

export type Kind = 'identity' | 'infrastructure' | 'secret' | 'unscanned' | 'comment' | 'conflict';

export interface Finding {
  kind: Kind;
  /** Null when it is about the name, or the file as a whole. */
  line: number | null;
  /** It never repeats what was found. */
  what: string;
}

/** So that neither case nor the way an accent was typed hides a string. */
function fold(text: string): string {
  return text
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .toLowerCase();
}

export async function findInText(
  { settings, secrets }: Inventory,
  text: string,
  path?: string,
): Promise<Finding[]> {
  const lines = fold(text).split('\n');
  const listed = (kind: Kind, key: 'identity' | 'infrastructure_ids', noun: string): Finding[] =>
    settings[key]
      .map(fold)
      .flatMap((wanted, position) =>
        lines.flatMap((line, index) =>
          line.includes(wanted)
            ? { kind, line: index + 1, what: `${noun} (number ${position + 1} of ${key})` }
            : [],
        ),
      );

  return [
    ...listed('identity', 'identity', 'an identity string'),
    ...listed('infrastructure', 'infrastructure_ids', 'an infrastructure id'),
    ...(await findSecrets(text, secrets, path && basename(path))).map(
      (found): Finding => ({ kind: 'secret', ...found }),
    ),
  ];
}

/** `where` says what the text is, such as "its name". */
export async function findInName(inventory: Inventory, name: string, where = 'its name'): Promise<Finding[]> {
  return (await findInText(inventory, name)).map(({ kind, what }) => ({
    kind,
    line: null,
    what: `${what} in ${where}`,
  }));
}

export async function findInFile(inventory: Inventory, file: string): Promise<Finding[]> {
  try {
    const { bytes } = readFileBytes(file, { followLink: false });
    const text = decodeText(bytes);
    const doubt = encodingWarning(bytes, text);
    return [
      ...(await findInText(inventory, text, file)),
      ...findUnmeant(text, file),
      ...(doubt ? [unscanned(doubt)] : []),
    ];
  } catch (error) {
    return [unscanned(messageOf(error))];
  }
}

/** A release is a copy of the source, so what `pulse publish` would drop from a text must be mended there. */
function findUnmeant(text: string, file: string): Finding[] {
  const markerLine = conflictMarkerLine(text);
  const findings: Finding[] = markerLine
    ? [{ kind: 'conflict', line: markerLine, what: 'an unfinished merge' }]
    : [];

  let line = 1;
  let position = 0;
  for (const { start, opener } of /\.(md|markdown)$/i.test(file) ? findHiddenSpans(text) : []) {
    if (opener !== '%%') continue;
    line += text.slice(position, start).split('\n').length - 1;
    position = start;
    findings.push({ kind: 'comment', line, what: 'a %% comment, which a reading view hides' });
  }
  return findings;
}

export function unscanned(cause: string): Finding {
  return { kind: 'unscanned', line: null, what: `it could not be scanned. ${cause.split(/(?<=\.) /, 1)[0]}` };
}

/** An entry covers a secret only if it says so. */
export function excuses(entry: Allowed, { kind }: Finding): boolean {
  return kind !== 'secret' || entry.secrets;
}
