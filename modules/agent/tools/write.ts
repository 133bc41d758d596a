import * as z from 'zod/mini';
import { mayBeInside } from '../../../daemon/lib/files/path-spelling.ts';
import { splitFrontmatter } from '../../../daemon/lib/formats/frontmatter.ts';
import { findHiddenSpans, withoutHiddenText } from '../../../daemon/lib/formats/hidden-text.ts';
import { formatBytes, LIMITS } from '../../../daemon/limits.ts';
import { plural } from '../../../daemon/text.ts';
import { decodeText, encodingWarning } from '../../../daemon/text-file.ts';
import type { Turn } from '../extension.ts';
import type { FileChanges } from '../file-changes.ts';
import { bytesAt } from '../file-changes.ts';
import type { Action } from '../permissions/actions.ts';
import type { Tool } from './tool.ts';
import { defineTool, type ToolScope } from './tool.ts';

const REDACTED = '[redacted]';

/** Looking for more would hold up the daemon, so a change to such a file asks. */
const MAX_HIDDEN_LINES = 2000;

function editing(
  written: string,
  rewrite: (text: string) => string,
  { places, permissions }: Turn,
): Action[] {
  const target = places.resolve(written);
  const isNote = mayBeInside(places.user.real, target.real) && !permissions.guarded.isSecret(target);
  const text = isNote ? decodeText(bytesAt(target.real) ?? Buffer.alloc(0)) : '';
  const doubt: Action = {
    kind: 'unknown',
    reason: `It could publish more of ${places.display(target.real)}, which always asks.`,
  };
  return [{ kind: 'edit', target }, ...(isNote && mayPublishMore(text, rewrite(text)) ? [doubt] : [])];
}

/** It errs towards yes: any new flag but `false`, the loss of a `false`, fewer private marks, or a comment let out. */
function mayPublishMore(before: string, after: string): boolean {
  const flagOf = (text: string): string | undefined => splitFrontmatter(text).fields?.publish?.toLowerCase();
  const marksIn = (text: string): number => text.match(/[([（][\s*_]{0,5}private|<!--|^<{7}/gim)?.length ?? 0;
  return (
    (flagOf(after) !== flagOf(before) && flagOf(after) !== 'false') ||
    marksIn(after) < marksIn(before) ||
    revealsHiddenText(before, after)
  );
}

function revealsHiddenText(before: string, after: string): boolean {
  const [shownBefore = '', shownAfter = ''] = [before, after].map(withoutHiddenText);
  const lines = findHiddenSpans(before).flatMap(({ content }) =>
    content.split('\n').map((line) => line.trim()),
  );
  return (
    lines.length > MAX_HIDDEN_LINES ||
    lines.some((line) => shownAfter.includes(line) && !shownBefore.includes(line))
  );
}

export function writeTool(changes: FileChanges): Tool {
  return defineTool({
    name: 'Write',
    description: 'Creates a file, or replaces the whole of one that you have read.',
    input: z.object({ file_path: z.string(), content: z.string() }),
    isReadOnly: false,
    actions: ({ file_path, content }, session) => editing(file_path, () => content, session),
    run: ({ content }, scope) => change(changes, scope, () => content),
  });
}

export function editTool(changes: FileChanges): Tool {
  return defineTool({
    name: 'Edit',
    description:
      'Replaces exact text in a file that you have read. old_string must occur once, unless replace_all is set.',
    input: z.object({
      file_path: z.string(),
      old_string: z.string().check(z.minLength(1)),
      new_string: z.string(),
      replace_all: z.optional(z.boolean()),
    }),
    isReadOnly: false,
    actions: ({ file_path, old_string, new_string }, session) =>
      editing(file_path, (text) => text.split(old_string.replaceAll('\r\n', '\n')).join(new_string), session),

    run: ({ old_string, new_string, replace_all }, scope) =>
      change(changes, scope, (text) => {
        if (text === undefined) throw new Error('There is no such file. Use Write to create one.');

        const pieces = text.split(old_string.replaceAll('\r\n', '\n'));
        if (pieces.length === 1)
          throw new Error('old_string is not in the file. Copy it exactly, without line numbers.');
        if (pieces.length > 2 && !replace_all) {
          throw new Error(
            `old_string occurs ${plural(pieces.length - 1, 'time')}. Give more of its surroundings, or set replace_all.`,
          );
        }
        return pieces.join(new_string);
      }),
  });
}

async function change(
  changes: FileChanges,
  { session, targets: [target] }: ToolScope,
  rewrite: (text: string | undefined) => string,
): Promise<string> {
  const path = target?.real ?? '';
  const before = bytesAt(path);
  if (before) changes.requireCurrentRead(session.conversationId, path, before);

  const oldText = before && decodeText(before);
  const newText = rewrite(oldText);
  if (before && oldText !== undefined) requireSafeToReplace(before, oldText, newText);

  const after = encodeLike(before, newText);
  if (after.length > LIMITS.textFileBytes)
    throw new Error(`The file would be over the ${formatBytes(LIMITS.textFileBytes)} limit.`);
  await changes.apply(session.rootConversationId, path, before, after);
  changes.noteRead(session.conversationId, path, after);
  return `${before ? 'Changed' : 'Created'} ${session.places.display(path)}.`;
}

function requireSafeToReplace(bytes: Buffer, oldText: string, newText: string): void {
  if (/^(true|yes)$/i.test(splitFrontmatter(oldText).fields?.generated ?? '')) {
    throw new Error('This file is marked as generated. Change the files that it is made from.');
  }
  if (newText.includes(REDACTED) && !oldText.includes(REDACTED)) {
    throw new Error(`That would replace a secret with "${REDACTED}". Use Edit, and leave that part alone.`);
  }

  const warning = encodingWarning(bytes, oldText);
  if (warning) throw new Error(`Saving the file would garble it. ${warning}`);
}

/** Keeps the file's line ends, byte-order mark and UTF-16. Any other encoding becomes UTF-8. */
function encodeLike(before: Buffer | undefined, text: string): Buffer {
  const start = before?.toString('hex', 0, 3) ?? '';
  const isUtf16 = /^(fffe|feff)/.test(start);
  const hasCrLf = before?.includes(isUtf16 ? '\r\0\n' : '\r\n');
  const content = `${isUtf16 || start === 'efbbbf' ? '\uFEFF' : ''}${hasCrLf ? text.replace(/\r?\n/g, '\r\n') : text}`;

  if (!isUtf16) return Buffer.from(content);
  return start.startsWith('fffe')
    ? Buffer.from(content, 'utf16le')
    : Buffer.from(content, 'utf16le').swap16();
}
