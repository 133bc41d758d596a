import type { ToolUseBlockParam } from '@anthropic-ai/sdk/resources/messages';
import { messageOf } from '../../daemon/errors.ts';
import { plural } from '../../daemon/text.ts';
import { answerIn, CONTINUE_PROMPT, lastWordsIn } from './answer.ts';
import type { ModelResult } from './gateway/gateway.ts';
import { type Block, type Message, textOf } from './gateway/model.ts';
import type { TurnStatus } from './responses.ts';

/** How often one turn may ask for the rest of an answer that hit the output limit. */
const MAX_CONTINUATIONS = 2;

/** The conversation, which already ends with the user's new message. */
export interface LoopTranscript {
  append(message: Message): void;
  /** Leaves all thinking so far out of the context. False if there was none to leave out. */
  dropThinking(): boolean;
  /** Leaves this turn out of the context of later ones. */
  withdrawTurn(): void;
}

export type LoopEvent = { type: 'text'; text: string } | { type: 'retry'; reason: string };

export interface LoopOptions {
  transcript: LoopTranscript;
  /** Calls the model on the transcript as it stands. */
  callModel(listener: { onText(text: string): void; onRetry(reason: string): void }): Promise<ModelResult>;
  /** Makes the context smaller. False when nothing more can be done. */
  makeRoom(cause: 'window' | 'budget'): Promise<boolean>;
  /** Given the final answer, it may return something to say to the model, which then goes on. */
  beforeStop(text: string): Promise<string | undefined>;
  /** Gives one result for each call, whatever goes wrong. */
  runTools(calls: ToolUseBlockParam[]): Promise<Block[]>;
  emit(event: LoopEvent): void;
  /** For an answer that a program reads, to which earlier drafts would do harm. */
  keepsOnlyLastWords?: boolean;
  maxTurns: number;
  signal: AbortSignal;
}

export interface LoopResult {
  status: TurnStatus;
  /** All that the model wrote for the user. */
  text: string;
  /** Why the turn ended early. */
  reason: string | null;
  /** The number of replies that the model gave. */
  turns: number;
  /** Set when the model was unreachable or overloaded, so that the same request may work later. */
  is_transient?: true;
}

type Ending = Pick<LoopResult, 'status' | 'reason' | 'is_transient'>;
type Reply = Extract<ModelResult, { outcome: 'reply' }>;

interface Progress {
  /** What this turn has added to the transcript. */
  messages: Message[];
  turns: number;
  continuations: number;
}

/** Calls the model and its tools in turn until there is an answer. It knows no storage and no transport. */
export async function runLoop(options: LoopOptions): Promise<LoopResult> {
  const progress: Progress = { messages: [], turns: 0, continuations: 0 };

  let ending: Ending | undefined;
  while (!ending) ending = checkLimits(options, progress) ?? (await step(options, progress));

  const text = (options.keepsOnlyLastWords ? lastWordsIn : answerIn)(progress.messages);
  return { ...ending, text, turns: progress.turns };
}

function checkLimits({ signal, maxTurns }: LoopOptions, { turns }: Progress): Ending | undefined {
  if (signal.aborted) return { status: 'interrupted', reason: messageOf(signal.reason) };
  if (turns < maxTurns) return undefined;
  return {
    status: 'max_turns',
    reason: `Stopped after ${plural(turns, 'step')}. Say "go on", or raise max_turns under [agent].`,
  };
}

async function step(options: LoopOptions, progress: Progress): Promise<Ending | undefined> {
  const { transcript, emit, signal } = options;
  let streamed = '';
  const result = await options.callModel({
    onText(text) {
      streamed += text;
      emit({ type: 'text', text });
    },
    onRetry(reason) {
      streamed = '';
      emit({ type: 'retry', reason });
    },
  });

  switch (result.outcome) {
    case 'reply':
      return takeReply(result, options, progress);
    case 'budget':
      if (result.isPromptTooDear && (await options.makeRoom('budget'))) return undefined;
      // Left in, a message that the budget can never cover would block every later one.
      if (result.isPromptTooDear) transcript.withdrawTurn();
      return { status: 'budget', reason: result.message };
    case 'interrupted':
      // The user has seen this much. A half-streamed call is dropped: it never ran.
      keep([{ type: 'text', text: streamed }], transcript, progress);
      return result.outage
        ? {
            status: 'interrupted',
            reason: `${result.outage} Then: ${messageOf(signal.reason)}`,
            is_transient: true,
          }
        : { status: 'interrupted', reason: messageOf(signal.reason) };
    case 'failed':
      if (result.cause === 'too_long') return makeRoom(options);
      if (result.cause === 'bad_thinking' && transcript.dropThinking()) return undefined;
      // What the API refuses now it would refuse in every later turn too.
      if (result.cause === 'rejected' || result.cause === 'bad_thinking') transcript.withdrawTurn();
      return {
        status: 'error',
        reason: result.message,
        ...(result.cause === 'transient' && { is_transient: true }),
      };
  }
}

async function takeReply(
  reply: Reply,
  options: LoopOptions,
  progress: Progress,
): Promise<Ending | undefined> {
  const { transcript } = options;
  const { stopReason } = reply;
  progress.turns++;

  if (stopReason === 'refusal') {
    keep(
      reply.content.filter((block) => block.type === 'text'),
      transcript,
      progress,
    );
    transcript.withdrawTurn();
    return {
      status: 'refused',
      reason: `The model declined this request. ${reply.refusal ?? 'Try putting it another way.'}`,
    };
  }

  const isCutShort = stopReason === 'max_tokens' || stopReason === 'model_context_window_exceeded';
  const content =
    isCutShort && reply.content.at(-1)?.type === 'tool_use' ? reply.content.slice(0, -1) : reply.content;
  keep(content, transcript, progress);

  const calls = content.filter((block) => block.type === 'tool_use');
  if (calls.length > 0)
    append({ role: 'user', content: await options.runTools(calls) }, transcript, progress);

  if (isCutShort) return askForTheRest(reply, options, progress);
  if (calls.length > 0 || stopReason === 'pause_turn') return undefined;

  const objection = await options.beforeStop(lastWordsIn(progress.messages));
  if (objection) append({ role: 'user', content: [{ type: 'text', text: objection }] }, transcript, progress);
  return objection || options.signal.aborted ? undefined : { status: 'success', reason: null };
}

function keep(content: Block[], transcript: LoopTranscript, progress: Progress): void {
  if (textOf(content).trim() !== '' || content.some((block) => block.type !== 'text'))
    append({ role: 'assistant', content }, transcript, progress);
}

function append(message: Message, transcript: LoopTranscript, progress: Progress): void {
  transcript.append(message);
  progress.messages.push(message);
}

async function askForTheRest(
  { stopReason, shortfall }: Reply,
  options: LoopOptions,
  progress: Progress,
): Promise<Ending | undefined> {
  if (stopReason === 'model_context_window_exceeded') {
    const ending = await makeRoom(options);
    if (ending) return ending;
  } else if (shortfall) {
    return { status: 'budget', reason: shortfall };
  }

  if (progress.continuations++ === MAX_CONTINUATIONS) {
    return {
      status: 'error',
      reason:
        'The answer kept reaching the output limit. Ask for less, or raise max_output_tokens under [agent].',
    };
  }
  append({ role: 'user', content: [{ type: 'text', text: CONTINUE_PROMPT }] }, options.transcript, progress);
  return undefined;
}

async function makeRoom({ transcript, makeRoom, signal }: LoopOptions): Promise<Ending | undefined> {
  if ((await makeRoom('window')) || signal.aborted) return undefined;

  transcript.withdrawTurn();
  return {
    status: 'error',
    reason: "This request does not fit in the model's context window. Ask for less at a time.",
  };
}
