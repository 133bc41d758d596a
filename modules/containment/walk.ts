import { type Dirent, readdirSync, readlinkSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { messageOf } from '../../daemon/errors.ts';
import { isInside, realPath } from '../../daemon/lib/files/real-path.ts';
import { type Finding, findInFile, findInName, unscanned } from './findings.ts';
import type { Inventory } from './inventory.ts';

export interface Item {
  /** Below the tree's top. */
  path: string;
  type: 'folder' | 'file' | 'link' | 'other';
  /** Why a folder could not be listed. */
  problem?: string;
}

/** Everything in a tree, in order, without following links. `leaveOut` also keeps it from entering a folder. */
export function* walk(
  top: string,
  leaveOut: (path: string) => boolean = () => false,
  folder = '',
): Generator<Item> {
  let entries: Dirent[];
  try {
    entries = readdirSync(join(top, folder), { withFileTypes: true });
  } catch (error) {
    yield { path: folder, type: 'other', problem: messageOf(error) };
    return;
  }

  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const path = join(folder, entry.name);
    if (leaveOut(path)) continue;

    const type =
      (entry.isDirectory() && 'folder') ||
      (entry.isFile() && 'file') ||
      (entry.isSymbolicLink() && 'link') ||
      'other';
    yield { path, type };
    if (type === 'folder') yield* walk(top, leaveOut, path);
  }
}

/** All that is wrong with one item of a tree: its name, its text, or where it leads. */
export async function inspect(
  inventory: Inventory,
  top: string,
  { path, type, problem }: Item,
): Promise<Finding[]> {
  const file = join(top, path);
  const inName = await findInName(inventory, path);
  if (type === 'folder') return inName;
  if (type === 'file') return [...inName, ...(await findInFile(inventory, file))];
  if (type === 'other') return [...inName, unscanned(problem ?? 'It is not a regular file.')];

  // An absolute link would leave the tree as soon as the tree is moved.
  const target = readlinkSync(file);
  const leaves = isAbsolute(target) || !isInside(realPath(top), realPath(file));
  return [
    ...inName,
    ...(await findInName(inventory, target, "the link's target")),
    ...(leaves ? [unscanned('It is a link that leaves the tree.')] : []),
  ];
}
