import { Client } from '../../../daemon/lib/command/client.ts';
import type { Invocation } from '../../../daemon/lib/command/invocation.ts';
import { formatTime, paint, plain, report } from '../../../daemon/lib/command/terminal.ts';
import type { Answer } from '../index.ts';
import { describeApproval } from './follow-turn.ts';

export async function list({ home, json }: Invocation): Promise<void> {
  report(json, await new Client(home).get<'listApprovals'>('/api/agent/approvals'), ({ approvals }) => {
    if (approvals.length === 0) console.log('Nothing is waiting for you.');
    for (const approval of approvals) {
      console.log(
        `${paint('bold', approval.id)}  ${paint('dim', `until ${formatTime(approval.expires_at)}`)}  ${describeApproval(approval)}\n`,
      );
    }
  });
}

function decide(decision: Answer['decision']): (invocation: Invocation) => Promise<void> {
  return async ({ home, json, args: [id = '', ...words] }) => {
    const body = { decision, answer: words.join(' ') || undefined };
    const settled = await new Client(home).call<'answerApproval'>(
      'POST',
      `/api/agent/approvals/${encodeURIComponent(id)}`,
      body,
    );

    report(json, settled, ({ saved_rules }) => {
      const saved =
        saved_rules.length > 0
          ? ` Saved: ${plain(saved_rules.join(', '))}.`
          : ' No rule is narrow enough to save, so only this once.';
      console.log(`${decision === 'deny' ? 'Denied.' : 'Done.'}${decision === 'always' ? saved : ''}`);
    });
  };
}

export const allow = decide('allow');
export const always = decide('always');
export const deny = decide('deny');
