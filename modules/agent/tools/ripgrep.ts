import { statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { SECOND_MS } from '../../../daemon/clock.ts';
import { LIMITS } from '../../../daemon/limits.ts';
import type { ModuleContext } from '../../../daemon/modules/contract.ts';
import type { Action } from '../permissions/actions.ts';
import { SECRET_NAMES } from '../permissions/guarded-paths.ts';
import type { Places } from '../permissions/places.ts';
import { ripgrepPath } from '../ripgrep-path.ts';
import type { ToolScope } from './tool.ts';

const TIMEOUT_MS = 20 * SECOND_MS;

const COMMON_ARGUMENTS = [
  '--no-config',
  '--no-ignore',
  '--no-messages',
  '--null',
  '--sort=path',
  `--max-filesize=${LIMITS.textFileBytes}`,
];

/** They come last, since a later glob wins. */
const EXCLUSIONS = [...SECRET_NAMES, '.git', '.pulse'].map((name) => `--iglob=!${name}`);

/**
 * One record of the output, by what ends it. A path may hold a line break, so only a NUL ends one, but for the notice
 * about a binary file, which has none.
 */
const RECORDS = {
  '\0': /(?<file>\.\/[^\0]*)\0/g,
  '\n': /(?<file>\.\/[^\0]*?)(?:\0|:(?= (?:WARNING: stopped searching )?binary file[^\0\n]*\n))(?<text>[^\n]*)\n/g,
};

/** Where a search looks: the given path, or both of the agent's folders. */
export function searchActions(path: string | undefined, places: Places): Action[] {
  return (path ? [places.resolve(path)] : places.roots).map((target) => ({ kind: 'read', target }));
}

/** A pattern may start with the folder to look in. That part is a path, and is checked as one. */
export function locate(
  pattern: string,
  path: string | undefined,
): { glob: string; path: string | undefined } {
  const parts = pattern.replace(/^\.\//, '').split('/');
  const firstWild = parts.findIndex((part) => /[*?[{!]/.test(part));
  const fixedCount = firstWild === -1 ? parts.length - 1 : firstWild;
  if (fixedCount === 0) return { glob: parts.join('/'), path };

  const folder = parts.slice(0, fixedCount).join('/') || '/';
  const isRooted = /^(\/|~|(USER|workspace)(\/|$))/.test(folder);
  return {
    glob: `/${parts.slice(fixedCount).join('/')}`,
    path: path && !isRooted ? `${path}/${folder}` : folder,
  };
}

export interface RipgrepSearch {
  /** The arguments of each run. A later one adds only files that the earlier ones did not find. */
  passes: string[][];
  /** What ends each record of the output. A record is a path, then optionally a NUL and some text. */
  terminator: '\0' | '\n';
  maxLines: number;
}

/**
 * Runs ripgrep on each target and returns its lines with paths as the model knows them. It is a child
 * process, so no pattern can stall the daemon. Every file in the output passes the permission check again.
 */
export async function ripgrep(
  context: ModuleContext,
  { passes, terminator, maxLines }: RipgrepSearch,
  scope: ToolScope,
): Promise<string[]> {
  const { places, permissions } = scope.session;
  const lines: string[] = [];
  let isCut = false;

  for (const { real } of scope.targets) {
    const firstPassOf = new Map<string, number>();
    for (const [pass, args] of passes.entries()) {
      const { cwd, stdout, droppedBytes } = await runOn(context, real, args, scope);
      isCut ||= droppedBytes > 0;

      for (const { groups } of stdout.matchAll(RECORDS[terminator])) {
        if (lines.length > maxLines) break;

        const { file = '', text } = groups ?? {};
        const path = join(cwd, file);
        if ((firstPassOf.get(file) ?? pass) !== pass || !permissions.mayShow({ given: path, real: path }))
          continue;
        firstPassOf.set(file, pass);
        lines.push(text === undefined ? places.display(path) : `${places.display(path)}:${text.trimEnd()}`);
      }
    }
  }

  return !isCut && lines.length <= maxLines
    ? lines
    : [...lines.slice(0, maxLines), '[There is more. Narrow the search.]'];
}

async function runOn(
  context: ModuleContext,
  path: string,
  args: string[],
  { session, targets, signal }: ToolScope,
): Promise<{ cwd: string; stdout: string; droppedBytes: number }> {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory() && !stats?.isFile()) {
    if (targets.length > 1) return { cwd: path, stdout: '', droppedBytes: 0 };
    throw new Error(`There is no file or folder ${session.places.display(path)}.`);
  }

  const rgPath = await ripgrepPath();
  const [cwd, subject] = stats.isDirectory() ? [path, '.'] : [dirname(path), `./${basename(path)}`];
  const result = await context.runChild({
    command: rgPath,
    args: [...COMMON_ARGUMENTS, ...args, ...EXCLUSIONS, '--', subject],
    cwd,
    env: {},
    timeoutMs: TIMEOUT_MS,
    signal,
  });
  if (result.ending === 'timeout') throw new Error('The search took too long. Narrow it.');
  if (result.stdout === '' && result.exitCode !== 1 && result.stderr) throw new Error(result.stderr.trim());
  return { cwd, ...result };
}
