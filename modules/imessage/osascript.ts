import { SECOND_MS } from '../../daemon/clock.ts';
import type { ModuleContext } from '../../daemon/modules/contract.ts';

/** A chat is its handle, with this before it when it is not on iMessage. */
export const SMS_PREFIX = 'sms:';

const TIMEOUT_MS = 30 * SECOND_MS;

/** The handle and the text are arguments, so neither is ever read as AppleScript. */
const script = (service: string): string => `on run argv
  tell application "Messages"
    set theAccount to first account whose service type is ${service}
    send (item 2 of argv) to participant (item 1 of argv) of theAccount
  end tell
end run`;

/** Apple's error for an app that the user has not allowed to control another. */
const NOT_AUTHORISED = '-1743';

/** Errors that come before Messages takes the text: no permission, no such account or person, or no running app. */
const REJECTED = /\(-(?:1743|1728|1719|600|10810)\)/;

export function handleOf(chat: string): string {
  return chat.startsWith(SMS_PREFIX) ? chat.slice(SMS_PREFIX.length) : chat;
}

/** Gives a text to Messages. `accepted` does not mean sent, and after `unknown` it may have been. */
export async function handOver(
  { env, paths, runChild }: ModuleContext,
  { command, chat, text }: { command: string; chat: string; text: string },
  signal: AbortSignal,
): Promise<{ state: 'accepted' } | { state: 'rejected' | 'unknown'; reason: string }> {
  const service = chat.startsWith(SMS_PREFIX) ? 'SMS' : 'iMessage';
  const { ending, exitCode, stderr } = await runChild({
    command,
    args: ['-e', script(service), '--', handleOf(chat), text.replaceAll('\0', '')],
    cwd: paths.home,
    env: { PATH: env.PATH, HOME: env.HOME },
    timeoutMs: TIMEOUT_MS,
    signal,
  });
  if (ending === 'exited' && exitCode === 0) return { state: 'accepted' };

  const advice = stderr.includes(NOT_AUTHORISED)
    ? 'Let Pulse control Messages in System Settings, under Privacy & Security, Automation.'
    : 'Check that Messages is signed in.';
  return {
    state: ending === 'exited' && REJECTED.test(stderr) ? 'rejected' : 'unknown',
    reason: `osascript failed: ${stderr.trim().slice(-200) || ending}. ${advice}`,
  };
}
