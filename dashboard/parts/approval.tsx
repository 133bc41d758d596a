import type { Approval } from '../../modules/agent/index.ts';
import { request } from '../client.ts';
import { itemLink } from '../navigation.ts';
import { useData } from '../use-data.ts';
import { Action, LineForm } from './controls.tsx';
import { When } from './layout.tsx';
import { ToolInput } from './tool-input.tsx';

interface Questions {
  questions: { options?: { label: string }[] }[];
}

export function useApprovals(): Approval[] {
  return (
    useData<'listApprovals'>('/api/agent/approvals', 'agent.approval', 'agent.decision').value?.approvals ??
    []
  );
}

export function ApprovalCard({ approval, isLinked }: { approval: Approval; isLinked?: boolean }) {
  const { id, tool, input, reason, rules, expires_at, conversation_id } = approval;
  const send = (body: object) => request('POST', `/api/agent/approvals/${id}`, body);
  const isQuestion = tool === 'AskUserQuestion';
  // The agent checked the input against its tool's schema before it asked.
  const questions = isQuestion ? (input as Questions).questions : [];
  const options = questions.flatMap((question) => question.options ?? []).map(({ label }) => label);

  return (
    <div class="card attention">
      <h3>{isQuestion ? 'The agent asks' : `Allow ${tool}?`}</h3>
      <p class="keep-lines">{reason}</p>
      {isQuestion ? (
        <LineForm
          label="Your answer"
          placeholder={options.join(', ') || 'Your answer'}
          button="Answer"
          submit={(answer) => send({ answer })}
        />
      ) : (
        <ToolInput tool={tool} input={input} />
      )}
      <div class="toolbar">
        {questions.length === 1 &&
          options.map((answer) => (
            <Action key={answer} run={() => send({ answer })}>
              {answer}
            </Action>
          ))}
        {!isQuestion && (
          <Action primary run={() => send({ decision: 'allow' })}>
            Allow once
          </Action>
        )}
        {rules.length > 0 && <Action run={() => send({ decision: 'always' })}>Always allow</Action>}
        <Action run={() => send({ decision: 'deny' })}>{isQuestion ? 'Skip' : 'Deny'}</Action>
        {isLinked && <a href={itemLink('chat', conversation_id)}>Open the chat</a>}
      </div>
      <p class="muted">
        Expires <When at={expires_at} />.
        {rules.length > 0 && (
          <>
            {' '}
            “Always” saves <code>{rules.join(', ')}</code>.
          </>
        )}
      </p>
    </div>
  );
}
