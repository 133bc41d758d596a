import type { EventData, KnownEvent } from '../../../daemon/events.ts';
import { type Client, CommandError } from '../../../daemon/lib/command/client.ts';
import type { Prompter } from '../../../daemon/lib/command/line-reader.ts';
import { cell, paint, plain } from '../../../daemon/lib/command/terminal.ts';
import { showInvisible } from '../../../daemon/text.ts';
import type { Answer, Approval } from '../index.ts';

export interface TurnOptions {
  request: object;
  isQuiet?: boolean;
  /** Without one, approvals are only announced. */
  prompter?: Prompter | undefined;
  onStart?(conversationId: string): void;
}

/** Sends a message and shows its turn as it goes. The answer goes to standard output, and all else to standard error. */
export async function followTurn(
  client: Client,
  { request, isQuiet, prompter, onStart }: TurnOptions,
): Promise<EventData['agent.result']> {
  const printer = new TurnPrinter();
  const open = new Map<unknown, AbortController>();
  let prompting: Promise<unknown> = Promise.resolve();

  try {
    for await (const event of client.stream('/api/agent/ask', request)) {
      const { type, data } = event;
      if (!isQuiet) printer.print(event);
      if (type === 'agent.started') onStart?.(data.conversation_id);
      if (type === 'agent.decision') open.get(data.id)?.abort();
      if (type === 'agent.result') return data;
      if (type !== 'agent.approval') continue;

      // The events must go on being read: another surface may answer first.
      const controller = new AbortController();
      open.set(data.id, controller);
      prompting = prompting
        .then(() => settle(client, data.id, prompter, controller.signal))
        .catch((error) => remark(error.message));
    }
  } finally {
    for (const controller of open.values()) controller.abort();
  }
  throw new CommandError(
    'connection_lost',
    'Pulse stopped before the answer was complete. Ask again once it is running.',
  );
}

/** The whole input is shown: the user must see all that they approve. */
export function describeApproval({ tool, input, reason }: Approval): string {
  const fields = Object.entries(input ?? {}).map(
    ([name, value]) => `  ${name}: ${typeof value === 'string' ? value : JSON.stringify(value)}`,
  );
  return `${cell(tool)}\n${showInvisible(fields.join('\n'))}\n${plain(reason)}`;
}

async function settle(
  client: Client,
  id: string,
  prompter: Prompter | undefined,
  signal: AbortSignal,
): Promise<void> {
  const { approvals } = await client.get<'listApprovals'>('/api/agent/approvals');
  const approval = approvals.find((candidate) => candidate.id === id);
  if (!approval) return;

  console.error(paint('yellow', describeApproval(approval), process.stderr));
  const isQuestion = approval.tool === 'AskUserQuestion';
  if (!prompter)
    return remark(
      `Waiting for: pulse approvals ${isQuestion ? `answer ${id} TEXT` : `allow ${id} (or deny)`}`,
    );

  const always = approval.rules.length > 0 ? `, [a]lways (${plain(approval.rules.join(', '))})` : '';
  const reply = (
    await prompter(isQuestion ? 'Your answer: ' : `Allow? [y]es${always}, [n]o: `, signal)
  )?.trim();
  if (signal.aborted) return;

  const decision =
    (/^y(es)?$/i.test(reply ?? '') && 'allow') || (/^a(lways)?$/i.test(reply ?? '') && 'always') || 'deny';
  const answer: Answer = isQuestion && reply ? { decision: 'allow', answer: reply } : { decision };
  await client.call('POST', `/api/agent/approvals/${id}`, answer);
}

export function remark(text: string): void {
  console.error(paint('dim', `· ${cell(text, 300)}`, process.stderr));
}

class TurnPrinter {
  private isMidLine = false;

  print({ type, data }: KnownEvent): void {
    if (type === 'agent.text') {
      const text = plain(data.text);
      process.stdout.write(text);
      if (text !== '') this.isMidLine = !text.endsWith('\n');
      return;
    }

    if (this.isMidLine) process.stdout.write('\n');
    this.isMidLine = false;

    const who = 'parent_id' in data && data.parent_id ? 'subagent: ' : '';
    if (type === 'agent.retry') remark(`${data.reason} Starting that answer again.`);
    else if (type === 'agent.notice') remark(data.message);
    else if (type === 'agent.tool' && data.status === 'started')
      remark(`${who}${data.tool} ${JSON.stringify(data.input)}`);
    else if (type === 'agent.tool' && data.reason) remark(`${who}${data.tool}: ${data.reason}`);
    else if (type === 'agent.result') this.printResult(data);
  }

  private printResult({ status, reason, text, turn_id }: EventData['agent.result']): void {
    if (status !== 'success')
      console.error(paint('red', `${status}: ${plain(String(reason))}`, process.stderr));
    // A slash command's answer is not streamed.
    else if (turn_id === null) console.log(plain(String(text)));
  }
}
