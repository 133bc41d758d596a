import { type ConflictCopy, findConflictCopy } from '../../daemon/lib/files/conflict-copies.ts';

export const UNFINISHED_MERGE =
  'It holds the <<<<<<< markers of an unfinished merge, so it stays private. Keep one side, and delete the markers.';

/** Why a file stays private whatever its flag says, if it does. */
export function whyHeldBack(root: string, path: string, isUnmerged: boolean): string | undefined {
  const copy = findConflictCopy(root, path);
  if (copy) return describeCopy(copy, path);
  return isUnmerged ? UNFINISHED_MERGE : undefined;
}

/** `path` is what the words are about: the copy, or a file in it. */
export function describeCopy({ path: copyPath, what, isCertain }: ConflictCopy, path = copyPath): string {
  const subject = copyPath === path ? 'It' : `Its folder ${copyPath}/`;
  const fix = 'Move what you need to the original, and delete the copy.';
  return isCertain
    ? `${subject} is ${what}, so it stays private. ${fix}`
    : `${subject} looks like ${what}, so it stays private. ${fix} If it is no copy, rename it, or give it a heading with its own name.`;
}
