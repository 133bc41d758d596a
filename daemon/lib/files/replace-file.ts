import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { PulseError } from '../../errors.ts';
import { readTextFile } from '../../text-file.ts';
import { writeFileAtomically } from '../../write-file.ts';
import { realPath } from './real-path.ts';

/** Saves a file that the user may edit too: through a link, and only if it still holds `expected`. */
export async function replaceFile(path: string, text: string, expected: string | undefined): Promise<void> {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  await writeFileAtomically(realPath(path), text, {
    beforeReplace() {
      if (readTextFile(path) !== expected)
        throw new PulseError(
          'precondition_failed',
          `${path} was edited meanwhile, so it was left alone. Try again.`,
        );
    },
  });
}
