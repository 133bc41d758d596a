import { isAbsolute, resolve } from 'node:path';
import { isTable, type Table } from '../../daemon/config/conform.ts';
import { realPath } from '../../daemon/lib/files/real-path.ts';
import { readTextFile } from '../../daemon/text-file.ts';
import type { Finding } from './findings.ts';
import type { Inventory } from './inventory.ts';

export const WRITING_TOOLS = ['Write', 'Edit', 'MultiEdit', 'NotebookEdit'];

/** Why a call of Claude Code's is blocked, if it is. `event` is its PreToolUse JSON. */
export async function judgeEvent(inventory: Inventory, event: unknown): Promise<string | undefined> {
  if (!isTable(event) || !isTable(event.tool_input)) return undefined;

  const { tool_input: input, cwd } = event;
  const written = input.file_path ?? input.notebook_path;
  if (typeof written !== 'string') return undefined;

  // The system follows a link before it takes `..`, and a program that tidies the path first does not.
  const whole = isAbsolute(written)
    ? written
    : `${typeof cwd === 'string' ? cwd : inventory.root}/${written}`;
  for (const real of new Set([realPath(whole), realPath(resolve(whole))])) {
    const reason = await judgeWrite(inventory, real, input);
    if (reason) return reason;
  }
  return undefined;
}

/** Only what the call adds counts, so a file that is already in breach can be mended. */
export async function judgeWrite(
  inventory: Inventory,
  real: string,
  input: Table,
): Promise<string | undefined> {
  const path = inventory.guardedPathOf(real);
  if (path === undefined || inventory.zoneOf(path)) return undefined;

  const before = currentText(real);
  const after = textAfter(before ?? '', input);
  if (after === undefined) return undefined;

  const { excuses, findInName, findInText } = await import('./findings.ts');
  const had = before === undefined ? [] : await findInText(inventory, before, path);
  const [oldLines, newLines] = [before ?? '', after].map((text) => text.split('\n'));
  const wasThere = ({ what, line }: Finding): boolean =>
    had.some(
      (old) =>
        old.what === what &&
        // Two secrets of one kind are told apart by their lines.
        (old.kind !== 'secret' || oldLines?.[(old.line ?? 0) - 1] === newLines?.[(line ?? 0) - 1]),
    );
  const inText = await findInText(inventory, after, path);
  const count = (findings: Finding[], what: string): number =>
    findings.filter((other) => other.what === what).length;

  const found = [
    ...(before === undefined ? await findInName(inventory, path) : []),
    ...inText.filter(
      (finding) => !wasThere(finding) || count(inText, finding.what) > count(had, finding.what),
    ),
  ].filter((finding) => !inventory.allowancesOf(path).some((entry) => excuses(entry, finding)));
  if (found.length === 0) return undefined;

  const kinds = [...new Set(found.map(({ what }) => what))].slice(0, 5).join(', ');
  return `BLOCKED: this would put ${kinds} in a file that is outside every containment zone. Use a placeholder or a variable, or put the file in a zone such as USER/.`;
}

function currentText(real: string): string | undefined {
  try {
    return readTextFile(real);
  } catch {
    return '';
  }
}

/** An edit is applied, since a string could otherwise be put together from harmless halves. */
function textAfter(before: string, input: Table): string | undefined {
  const whole = input.content ?? input.new_source;
  if (typeof whole === 'string') return whole;

  const edits = (Array.isArray(input.edits) ? input.edits : [input]).filter(isTable);
  let text: string | undefined;
  for (const { old_string: from, new_string: to } of edits) {
    if (typeof to !== 'string') continue;
    const current: string = text ?? before;
    text =
      typeof from === 'string' && from && current.includes(from)
        ? current.split(from).join(to)
        : `${current}\n${to}`;
  }
  return text;
}
