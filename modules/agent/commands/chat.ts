import { messageOf } from '../../../daemon/errors.ts';
import { Client, CommandError } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { LineReader } from '../../../daemon/lib/command/line-reader.ts';
import { paint, plain } from '../../../daemon/lib/command/terminal.ts';
import { followTurn, remark } from './follow-turn.ts';

export async function chat({
  home,
  options,
}: Invocation<{ conversation?: string; model?: string }>): Promise<void> {
  const client = new Client(home);
  const reader = new LineReader();
  let conversation = options.conversation;
  let runningIn: string | undefined;

  const interrupt = (): void => {
    if (runningIn)
      client
        .call('POST', `/api/agent/conversations/${runningIn}/interrupt`)
        .catch(() => reader.lines.close());
    else reader.lines.close();
  };
  reader.lines.on('SIGINT', interrupt);
  // It must not wait behind the turn that it is meant to end.
  reader.lines.on(
    'line',
    (line) => line.trim() === '/stop' && runningIn && process.stdin.isTTY && interrupt(),
  );
  if (process.stdin.isTTY) remark('/help lists the commands. Ctrl-C stops an answer, and Ctrl-D leaves.');

  for (let line = await nextMessage(reader); line !== undefined; line = await nextMessage(reader)) {
    try {
      const request = { text: line, conversation, model: options.model };
      const result = await followTurn(client, {
        request,
        prompter: reader.prompter,
        onStart: (id) => (runningIn = id),
      });
      // /new, /fork and /resume lead to another conversation.
      conversation = String(result.conversation_id);
    } catch (error) {
      if (!(error instanceof CommandError) || error.code === 'not_running') {
        reader.lines.close();
        throw error;
      }
      console.error(paint('red', plain(messageOf(error)), process.stderr));
    } finally {
      runningIn = undefined;
    }
  }

  reader.lines.close();
  if (conversation && process.stdin.isTTY) remark(`To go on: pulse chat -c ${conversation}`);
}

/** A line that ends in a backslash goes on in the next. */
async function nextMessage(reader: LineReader): Promise<string | undefined> {
  let message = '';
  while (message.trim() === '' || message.endsWith('\\')) {
    const line = await reader.next(process.stdin.isTTY ? (message ? '… ' : '> ') : '');
    if (line === undefined || /^\/(exit|quit)$/.test(line.trim())) return undefined;
    message = message.endsWith('\\') ? `${message.slice(0, -1)}\n${line}` : line;
  }
  return message;
}
