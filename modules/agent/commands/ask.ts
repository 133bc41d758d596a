import { messageOf } from '../../../daemon/errors.ts';
import { parseJsonText } from '../../../daemon/json.ts';
import { Client, CommandError } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { LineReader } from '../../../daemon/lib/command/line-reader.ts';
import { textFromArguments } from '../../../daemon/lib/command/terminal.ts';
import { readTextFile } from '../../../daemon/text-file.ts';
import { followTurn, remark } from './follow-turn.ts';

interface AskOptions {
  conversation?: string;
  model?: string;
  schema?: string;
  outside?: string;
}

export async function ask({ home, json, args, options }: Invocation<AskOptions>): Promise<void> {
  const client = new Client(home);
  const { conversation, model, outside } = options;
  const request = {
    text: await textFromArguments(args),
    conversation,
    model,
    outside,
    schema: readSchema(options.schema),
  };
  const reader = process.stdin.isTTY && !process.stdin.readableEnded ? new LineReader() : undefined;
  reader?.lines.on('SIGINT', () => process.emit('SIGINT'));

  // Otherwise the turn would go on, and be paid for, with nobody reading it.
  const interruptOnCtrlC = (id: string): void => {
    process.once('SIGINT', () =>
      client.call('POST', `/api/agent/conversations/${id}/interrupt`).catch(() => process.exit(130)),
    );
  };
  const isQuiet = json || request.schema !== undefined;
  const result = await followTurn(client, {
    request,
    isQuiet,
    prompter: reader?.prompter,
    onStart: interruptOnCtrlC,
  }).finally(() => reader?.lines.close());

  if (result.status !== 'success') process.exitCode = 1;
  if (json) console.log(JSON.stringify(result, null, 2));
  else if (request.schema && result.status !== 'success') console.error(`${result.status}: ${result.reason}`);
  else if (request.schema) console.log(JSON.stringify(result.output, null, 2));
  else if (process.stderr.isTTY)
    remark(`$${Number(result.cost_usd).toFixed(4)}. To go on: pulse ask -c ${result.conversation_id}`);
}

function readSchema(path: string | undefined): unknown {
  if (path === undefined) return undefined;
  try {
    const text = readTextFile(path);
    if (text === undefined) throw new Error('there is no such file');
    return parseJsonText(text);
  } catch (error) {
    throw new CommandError(
      'invalid_request',
      `--schema takes a JSON file, and ${path} cannot be read: ${messageOf(error)}`,
    );
  }
}
