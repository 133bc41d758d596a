import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { namesOf, restrictsName } from './path-spelling.ts';

/** A search ends with an error here, so that a pattern on a whole disk cannot keep it going. */
const MAX_FOLDERS = 200_000;

/** What is left of each pattern that could still match. An empty one has matched. */
type Remainders = string[][];

/**
 * All below `top` that one of the restrictions covers, by `restrictsName`. The patterns are relative to `top`. Only
 * folders that a pattern can reach are listed, links are not followed, and `node_modules` is not entered.
 */
export async function* findRestricted(
  top: string,
  patterns: string[],
  maxDepth = Number.POSITIVE_INFINITY,
): AsyncGenerator<{ path: string; isFile: boolean }> {
  const folders = [{ folder: top, depth: 1, remainders: patterns.map(namesOf) }];
  for (const { folder, depth, remainders } of folders) {
    if (folders.length > MAX_FOLDERS) throw new Error(`${top} has too many folders to search.`);

    for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
      const left = after(entry.name, remainders);
      if (left.length === 0) continue;

      const path = join(folder, entry.name);
      if (left.some((rest) => rest.every((part) => part === '**'))) yield { path, isFile: entry.isFile() };
      if (entry.isDirectory() && entry.name !== 'node_modules' && depth < maxDepth)
        folders.push({ folder: path, depth: depth + 1, remainders: withoutRepeats(left) });
    }
  }
}

function after(name: string, remainders: Remainders): Remainders {
  return remainders.flatMap((remainder): Remainders => {
    const [part] = remainder;
    if (part === undefined) return [remainder];
    if (part === '**') return [remainder, ...after(name, [remainder.slice(1)])];
    return restrictsName(part, name) ? [remainder.slice(1)] : [];
  });
}

function withoutRepeats(remainders: Remainders): Remainders {
  return [...new Map(remainders.map((remainder) => [remainder.join('/'), remainder])).values()];
}
