import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { formsOf, namesOf, nameTest } from './path-spelling.ts';

/** A search ends with an error here, so that a pattern on a whole disk cannot keep it going. */
const MAX_FOLDERS = 200_000;

/** What is left of a pattern. Undefined stands for one that has matched. */
interface Step {
  isAnyDepth: boolean;
  test(forms: string[]): boolean;
  next: Step | undefined;
}

type Steps = Set<Step | undefined>;

/**
 * All below `top` that one of the restrictions covers in any spelling. The patterns are relative to `top`. Only
 * folders that a pattern can reach are listed, links are not followed, and `node_modules` is not entered.
 */
export async function* findRestricted(
  top: string,
  patterns: string[],
  maxDepth = Number.POSITIVE_INFINITY,
): AsyncGenerator<{ path: string; isFile: boolean }> {
  const folders = [{ folder: top, depth: 1, steps: firstSteps(patterns) }];
  for (const { folder, depth, steps } of folders) {
    if (folders.length > MAX_FOLDERS) throw new Error(`${top} has too many folders to search.`);

    for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
      const left = after(entry.name, steps);
      const isEntered =
        left.size > 0 && entry.isDirectory() && entry.name !== 'node_modules' && depth < maxDepth;
      if (left.has(undefined)) yield { path: join(folder, entry.name), isFile: entry.isFile() };
      if (isEntered) folders.push({ folder: join(folder, entry.name), depth: depth + 1, steps: left });
    }
  }
}

function firstSteps(patterns: string[]): Steps {
  const steps: Steps = new Set();
  const link = (next: Step | undefined, part: string): Step => ({
    isAnyDepth: part === '**',
    test: nameTest(part),
    next,
  });
  for (const pattern of patterns)
    reach(namesOf(pattern).reduceRight<Step | undefined>(link, undefined), steps);
  return steps;
}

function after(name: string, steps: Steps): Steps {
  const forms = formsOf(name);
  const left: Steps = new Set();
  for (const step of steps) {
    if (!step || step.isAnyDepth) reach(step, left);
    else if (step.test(forms)) reach(step.next, left);
  }
  return left;
}

/** `**` may stand for no name at all, so the step after it is reached with it. */
function reach(step: Step | undefined, steps: Steps): void {
  steps.add(step);
  if (step?.isAnyDepth) reach(step.next, steps);
}
