import * as z from 'zod/mini';
import { PulseError } from '../../../daemon/errors.ts';
import { type Caller, mayRead } from '../../../daemon/http/api.ts';
import type { ResponseOf } from '../../../daemon/http/operations.ts';
import { type Answer, DECISIONS, QUESTION_TOOL } from '../permissions/approvals.ts';
import type { RouteParts } from './access.ts';

const answerFields = {
  decision: z.optional(z.enum(DECISIONS)),
  answer: z.optional(z.string().check(z.maxLength(10_000))),
};

export function addApprovalRoutes({ context: { api }, approvals }: RouteParts): void {
  const decide = (
    id: string,
    { decision, answer }: Partial<Answer>,
    caller: Caller,
  ): ResponseOf<'answerApproval'> => {
    const { tool, owner } = approvals.find(id);
    const isQuestion = tool === QUESTION_TOOL;

    // A bot that could approve its own calls would have all of the owner's rights.
    if (!caller.isOwner && !(owner === caller.name && (isQuestion || decision === 'deny'))) {
      throw new PulseError('forbidden_scope', "Only the owner's token can approve a call.");
    }
    if (!decision && !(isQuestion && answer))
      throw new PulseError('invalid_request', `decision: Give one of ${DECISIONS.join(', ')}.`);
    return approvals.answer(id, { decision: decision ?? 'allow', answer });
  };

  api.route({
    id: 'listApprovals',
    method: 'GET',
    path: '/api/agent/approvals',
    summary: 'The calls and questions that wait for an answer',
    scopes: ['read', 'agent'],
    handle: ({ caller }) => ({
      approvals: approvals.list().filter(({ owner }) => mayRead(caller) || owner === caller.name),
    }),
  });
  api.route({
    id: 'answerApproval',
    method: 'POST',
    path: '/api/agent/approvals/:id',
    summary: 'Allow or deny a call, or answer a question. The first answer wins',
    scopes: ['agent'],
    body: z.strictObject(answerFields),
    handle: ({ param, body, caller }) => decide(param('id'), body, caller),
  });
  api.command({
    type: 'agent.approve',
    scopes: ['agent'],
    input: z.strictObject({ id: z.string(), ...answerFields }),
    handle: ({ id, ...answer }, caller) => decide(id, answer, caller),
  });
}
