import { untilAborted } from '../../daemon/abort.ts';
import { messageOf } from '../../daemon/errors.ts';
import { Compactor } from './context/compaction.ts';
import { systemPrompt } from './context/prompt.ts';
import { Transcript } from './context/transcript.ts';
import { Allowance } from './gateway/budget.ts';
import type { ModelCall, ModelResult } from './gateway/gateway.ts';
import { roundUsd } from './gateway/ledger.ts';
import type { Prompt } from './gateway/model.ts';
import { runHooks } from './hooks.ts';
import { type LoopOptions, type LoopResult, runLoop } from './loop.ts';
import { openSession } from './open-session.ts';
import type { AgentResult } from './responses.ts';
import type { Parts, Session, TurnRequest } from './session.ts';
import type { StructuredAnswer } from './structured.ts';
import { Catalogue } from './tools/catalogue.ts';
import { runCalls } from './tools/run-calls.ts';

/** How often Stop hooks may send the model back to work in one turn. */
const MAX_STOP_OBJECTIONS = 8;

const NO_ANSWER = 'The model ended its turn without an answer: its reply was empty, or held only thinking.';

export interface TurnStart {
  request: TurnRequest;
  turnId: number;
  controller: AbortController;
  structured: StructuredAnswer | undefined;
}

/** Takes a stored message through the loop, and stores and announces how that ended. */
export async function runTurn(
  parts: Parts,
  { request, turnId, controller, structured }: TurnStart,
): Promise<AgentResult> {
  const { context, turns } = parts;
  const { conversation, source, budgetUsd, subagent } = request;
  const ids = { conversation_id: conversation.id, turn_id: turnId };
  const lineage = subagent && {
    parent_id: conversation.parent_id,
    root_turn_id: subagent.parent.root.turnId,
  };
  const emit: Session['emit'] = (type, data) =>
    context.events.emit<string>(
      `agent.${type}`,
      { ...ids, ...lineage, ...data },
      { audience: conversation.owner, liveOnly: type === 'text' },
    );
  const announceSubagent = (status: string): void =>
    subagent?.parent.root.emit('subagent', {
      id: conversation.id,
      parent_id: conversation.parent_id,
      agent_type: conversation.agent_type,
      title: conversation.title,
      status,
    });

  emit('started', { source });
  announceSubagent('running');
  const allowance =
    subagent?.parent.allowance.share() ?? Allowance.forTurn(source, budgetUsd, context.config.agent);

  let outcome: LoopResult;
  let session: Session | undefined;
  try {
    controller.signal.throwIfAborted();
    const restrictions = await Promise.all(
      [...parts.restrictions].map((read) => context.watch('Reading restrictions', read())),
    );
    session = openSession(parts, { request, turnId, allowance, controller, emit, restrictions });
    outcome = await converse(session, structured);
  } catch (error) {
    if (!controller.signal.aborted) context.log.warn({ err: error, ...ids }, 'A turn failed');
    outcome = {
      status: controller.signal.aborted ? 'interrupted' : 'error',
      text: '',
      reason: context.secrets.redact(messageOf(error)),
      turns: 0,
    };
  }

  const costUsd = roundUsd(allowance.spentUsd);
  turns.finish(
    turnId,
    { ...outcome, costUsd, text: `${request.text}\n${outcome.text}` },
    context.clock.now(),
  );

  // A client that shows only `text` must still have something to show.
  const text = outcome.text || (outcome.reason ?? '');
  const result = {
    ...ids,
    ...outcome,
    text,
    usage: allowance.usage,
    cost_usd: costUsd,
    ...(session?.hasChanged && { has_changed: true as const }),
    ...(structured && { output: structured.value ?? null }),
  };
  announceSubagent(outcome.status);
  emit('result', result);
  return result;
}

async function converse(session: Session, structured: StructuredAnswer | undefined): Promise<LoopResult> {
  const { parts, request, conversationId, turnId, signal } = session;
  const transcript = new Transcript(parts, conversationId, turnId);

  const opening = request.subagent ? { notes: [] } : await admit(session);
  if (opening.block)
    return { status: 'refused', text: '', reason: `A hook blocked this message. ${opening.block}`, turns: 0 };

  parts.turns.start(turnId, parts.context.clock.now());
  transcript.addNotes([...opening.notes, ...(structured ? [structured.instruction] : [])]);

  const [system, catalogue] = await untilAborted(signal, () =>
    Promise.all([systemPrompt(session), Catalogue.open(session)]),
  );
  const compactor = new Compactor(session, transcript);
  const currentPrompt = (conversation = parts.conversations.get(conversationId)): Prompt => {
    const preamble = { system: system.blocks, tools: catalogue.definitions(conversation) };
    return { ...preamble, messages: transcript.messages(preamble, conversation) };
  };

  const result = await runLoop({
    transcript,
    async callModel(listener) {
      if (!request.subagent) transcript.addNotes(parts.tasks.takeReports(conversationId));
      const conversation = parts.conversations.get(conversationId);
      const prompt = currentPrompt(conversation);
      const isCompacted = await compactor.compactIfLarge(prompt, conversation.reported_tokens);
      const model = request.model ?? conversation.model ?? undefined;
      return callModel(session, { prompt: isCompacted ? currentPrompt() : prompt, model, ...listener });
    },
    makeRoom: async (cause) =>
      (cause === 'window' || compactor.isMostlyHistory(currentPrompt())) && compactor.makeRoom(),
    beforeStop: stopCheck(session, structured),
    runTools: (calls) => runCalls(calls, catalogue.tools, session),
    emit: ({ type, ...data }) => session.emit(type, data),
    keepsOnlyLastWords: structured !== undefined,
    maxTurns: request.maxTurns ?? parts.context.config.agent.max_turns,
    signal,
  });

  // Someone who has watched the tools do their work needs no words about it.
  const needsWords = request.unattended || !session.root.hasChanged;
  if (result.status === 'success' && !result.text && needsWords)
    return { ...result, status: 'error', reason: NO_ANSWER };

  const misfit = result.status === 'success' && structured?.problem;
  return misfit
    ? { ...result, status: 'error', reason: `The answer does not fit the schema: ${misfit}.` }
    : result;
}

/** Notes where the message came from, and lets the hooks add to it or block it. */
async function admit(session: Session): Promise<{ notes: string[]; block?: string | undefined }> {
  const { parts, request, conversationId, turnId, outside } = session;
  if (request.outside) outside.mark(request.outside);
  else outside.noteUrls(request.text);

  const hasHooks = session.setup.hooks.some((table) => table.SessionStart.length > 0);
  const isFirst =
    hasHooks &&
    !parts.turns.list(conversationId).some((turn) => turn.id < turnId && turn.status !== 'refused');
  const started = isFirst
    ? (await runHooks(session, 'SessionStart', 'startup', { source: 'startup' })).context
    : [];
  const { block, context } = await runHooks(session, 'UserPromptSubmit', undefined, { prompt: request.text });
  return { notes: [...started, ...context], block };
}

async function callModel(
  session: Session,
  call: Omit<ModelCall, 'allowance' | 'signal'>,
): Promise<ModelResult> {
  const { parts, conversationId, allowance, signal } = session;
  // A scheduled run that has changed something cannot be tried again later, so this is its last chance.
  const isPatient = session.root.hasChanged && session.permissions.policy.isUnattended;
  const result = await parts.gateway.call({ ...call, allowance, signal, isPatient });

  if (result.outcome === 'reply') {
    const { input_tokens, cache_read_input_tokens, cache_creation_input_tokens, output_tokens } =
      result.usage;
    const reported_tokens =
      input_tokens + cache_read_input_tokens + cache_creation_input_tokens + output_tokens;
    parts.context.db.withoutSync(() => parts.conversations.update(conversationId, { reported_tokens }));
  }
  return result;
}

function stopCheck(session: Session, structured: StructuredAnswer | undefined): LoopOptions['beforeStop'] {
  let objections = 0;
  return async (text) => {
    const correction = structured?.review(text);
    if (correction || session.request.subagent || objections === MAX_STOP_OBJECTIONS) return correction;

    const { block } = await runHooks(session, 'Stop', undefined, {
      stop_hook_active: objections > 0,
      last_assistant_message: text,
    });
    if (block) objections++;
    return block && `[Not from the user] A hook says that you are not done: ${block}`;
  };
}
