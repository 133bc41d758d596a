import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { homePaths } from '../../daemon/home.ts';
import { CommandError } from '../../daemon/lib/command/client.ts';
import type { Invocation } from '../../daemon/lib/command/invocation.ts';
import { formatLogLine } from '../log-line.ts';

const POLL_MS = 200;

interface Position {
  inode: number;
  offset: number;
}

/** With `--json`, the lines are printed as they are in the file: one JSON object each. */
export async function logs({
  home,
  json,
  options,
}: Invocation<{ lines: string; follow?: boolean }>): Promise<void> {
  const path = homePaths(home).logFile;
  if (!/^\d+$/.test(options.lines))
    throw new CommandError('invalid_request', '--lines takes a whole number.');
  if (!statSync(path, { throwIfNoEntry: false }) && !options.follow) {
    throw new CommandError('not_found', `There is no log at ${path} yet. Start Pulse with \`pulse run\`.`);
  }
  const print = (lines: string[]): void => {
    for (const line of lines) console.log(json ? line : formatLogLine(line));
  };

  const count = Number(options.lines);
  let { lines, position } = readLines(path);
  if (lines.length < count) lines = [...readLines(`${path}.1`).lines, ...lines];
  print(lines.slice(Math.max(0, lines.length - count)));

  while (options.follow && !process.stdout.destroyed) {
    await delay(POLL_MS);
    const previous = position;
    ({ lines, position } = readLines(path, previous));

    const rotated = position.inode === previous.inode ? undefined : readLines(`${path}.1`, previous);
    print([...(rotated?.position.inode === previous.inode ? rotated.lines : []), ...lines]);
  }
}

/** The whole lines after a position, or all of them if this is not the file that the position is in. */
function readLines(path: string, from?: Position): { lines: string[]; position: Position } {
  if (!statSync(path, { throwIfNoEntry: false }))
    return { lines: [], position: from ?? { inode: 0, offset: 0 } };

  const descriptor = openSync(path, 'r');
  try {
    const { ino: inode, size } = fstatSync(descriptor);
    const start = from?.inode === inode && from.offset <= size ? from.offset : 0;
    const bytes = Buffer.alloc(size - start);
    readSync(descriptor, bytes, 0, bytes.length, start);

    const length = bytes.lastIndexOf('\n') + 1;
    return {
      lines: bytes.toString('utf8', 0, length).split('\n').slice(0, -1),
      position: { inode, offset: start + length },
    };
  } finally {
    closeSync(descriptor);
  }
}
