import * as z from 'zod/mini';
import type { Button } from '../../daemon/lib/plugins/surface.ts';
import { showInvisible } from '../../daemon/text.ts';
import type { Approval } from '../agent/index.ts';

/** With a longer call, the chat could not show all that the user would be allowing. */
const SHOWN_LENGTH = 30_000;

const questionInput = z.object({
  questions: z.array(
    z.object({
      question: z.string(),
      options: z._default(z.array(z.object({ label: z.string(), description: z.optional(z.string()) })), []),
    }),
  ),
});

export interface Prompt {
  text: string;
  buttons: Button[][];
}

export function isQuestion({ tool }: Approval): boolean {
  return tool === 'AskUserQuestion';
}

export function questionsOf(approval: Approval): z.infer<typeof questionInput>['questions'] {
  return (isQuestion(approval) && questionInput.safeParse(approval.input).data?.questions) || [];
}

/** One prompt for an approval, or one for each of its questions. */
export function promptsFor(
  approval: Approval,
  { hasButtons, isGroup }: { hasButtons: boolean; isGroup: boolean },
): Prompt[] {
  if (!isQuestion(approval)) return [approvalPrompt(approval, hasButtons)];

  return questionsOf(approval).map(({ question, options }, questionIndex) => ({
    text: [
      question,
      ...options.map(({ label, description }) => `• ${label}${description ? `: ${description}` : ''}`),
      hasButtons && options.length > 0 ? 'Press one, or write your answer.' : 'Write your answer.',
      ...(isGroup ? ['In a group, write it as a reply to this message.'] : []),
    ].join('\n'),
    buttons: options.map(({ label }, index) => [
      { label, command: `/pick ${approval.id} ${questionIndex} ${index}` },
    ]),
  }));
}

function approvalPrompt({ id, tool, input, reason, rules }: Approval, hasButtons: boolean): Prompt {
  const fields = Object.entries(input ?? {}).map(
    ([name, value]) => `${name}: ${typeof value === 'string' ? value : JSON.stringify(value)}`,
  );
  const saved = rules.length > 0 ? [`"Always" saves: ${rules.join(', ')}`] : [];
  const call = verbatim([...fields, '', reason, ...saved].join('\n'));
  const deny = { label: 'Deny', command: `/deny ${id}` };
  if (call.length > SHOWN_LENGTH) {
    return {
      text: `The agent asks to use ${tool}, with more than a chat can show. See \`pulse approvals list\`, or send /deny ${id}.`,
      buttons: [[deny]],
    };
  }

  const always = rules.length > 0 ? [{ label: 'Always', command: `/always ${id}` }] : [];
  const buttons = [{ label: 'Allow', command: `/allow ${id}` }, ...always, deny];
  const typed = hasButtons ? '' : `\nSend one of: ${buttons.map(({ command }) => command).join(', ')}`;
  return { text: `May I use ${tool}?\n${call}${typed}`, buttons: [buttons] };
}

/** In a fence that the text cannot close, and with invisible characters spelt out, so that nothing is hidden. */
function verbatim(text: string): string {
  const visible = showInvisible(text);
  const longestRun = (visible.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longestRun + 1);
  return `${fence}\n${visible}\n${fence}`;
}
