import { text } from 'node:stream/consumers';
import { isTable } from '../../../daemon/config/conform.ts';
import { messageOf } from '../../../daemon/errors.ts';
import { homePaths } from '../../../daemon/home.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { judgeEvent } from '../guard.ts';
import { loadInventory } from './load-inventory.ts';

/** Claude Code lets a call through on any other exit code, so every failure must end in this one. */
const BLOCK = 2;

export async function guard({ home }: Invocation): Promise<void> {
  process.exitCode = BLOCK;
  let event: unknown;
  try {
    event = JSON.parse(await text(process.stdin));
  } catch {
    // The parser's message would quote the input.
    return console.error("BLOCKED: pulse guard takes a PreToolUse hook's JSON on standard input.");
  }

  try {
    const inventory = loadInventory(home);
    const reason =
      inventory?.settings.enabled === false ? undefined : inventory && (await judgeEvent(inventory, event));
    if (reason) return console.error(reason);
  } catch (error) {
    const isMending =
      isTable(event) && isTable(event.tool_input) && event.tool_input.file_path === homePaths(home).config;
    if (!isMending)
      return console.error(`BLOCKED: the containment guard could not judge this write. ${messageOf(error)}`);
  }
  process.exitCode = 0;
}
