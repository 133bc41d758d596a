import type { ToolResultBlockParam, ToolUseBlockParam } from '@anthropic-ai/sdk/resources/messages';
import { untilAborted } from '../../../daemon/abort.ts';
import { isTable } from '../../../daemon/config/conform.ts';
import { messageOf } from '../../../daemon/errors.ts';
import { truncate } from '../../../daemon/text.ts';
import { parseRequest } from '../../../daemon/validate.ts';
import { type HookVerdict, runHooks } from '../hooks.ts';
import type { Action } from '../permissions/actions.ts';
import type { Session } from '../session.ts';
import type { Tool, ToolOutput } from './tool.ts';

const MAX_PARALLEL_CALLS = 8;
const MAX_RESULT_LENGTH = 60_000;

/** Events are kept in their thousands, so they carry only the start of a long input, such as a file's content. */
const EVENT_TEXT_LENGTH = 4000;

interface Outcome {
  status: 'ok' | 'error' | 'denied';
  output: ToolOutput;
  /** What hooks want the model to know. */
  notes?: string[];
}

/** One result for each call, in order, whatever goes wrong. Neighbouring read-only calls run side by side. */
export async function runCalls(
  calls: ToolUseBlockParam[],
  tools: Tool[],
  session: Session,
): Promise<ToolResultBlockParam[]> {
  const isReadOnly = (call: ToolUseBlockParam): boolean =>
    tools.find(({ name }) => name === call.name)?.isReadOnly ?? true;
  const results: ToolResultBlockParam[] = [];

  while (results.length < calls.length) {
    const next = calls.slice(results.length, results.length + MAX_PARALLEL_CALLS);
    const firstWriter = next.findIndex((call) => !isReadOnly(call));
    const batch = firstWriter === -1 ? next : next.slice(0, Math.max(firstWriter, 1));
    results.push(...(await Promise.all(batch.map((call) => runCall(call, tools, session)))));
  }
  return results;
}

async function runCall(
  call: ToolUseBlockParam,
  tools: Tool[],
  session: Session,
): Promise<ToolResultBlockParam> {
  const input = JSON.parse(
    JSON.stringify(call.input ?? null, (_, value) =>
      typeof value === 'string' ? truncate(value, EVENT_TEXT_LENGTH) : value,
    ),
  );
  const facts = { tool_use_id: call.id, tool: call.name, input };
  session.emit('tool', { ...facts, status: 'started' });

  const {
    status,
    output,
    notes = [],
  } = await untilAborted(session.signal, () => execute(call, tools, session)).catch(
    (error): Outcome => ({
      status: 'error',
      output: session.signal.aborted ? 'The call was interrupted.' : messageOf(error),
    }),
  );

  const clean = (text: string): string => {
    const redacted = session.parts.context.secrets.redact(text);
    return redacted.length > MAX_RESULT_LENGTH
      ? `${truncate(redacted, MAX_RESULT_LENGTH)}\n[The rest was cut.]`
      : redacted;
  };
  const content =
    typeof output === 'string'
      ? [clean(output).trim() ? clean(output) : 'It gave no output.', ...notes].join('\n\n')
      : [
          ...output.map((block) => (block.type === 'text' ? { ...block, text: clean(block.text) } : block)),
          ...notes.map((text) => ({ type: 'text' as const, text })),
        ];

  session.emit('tool', {
    ...facts,
    status,
    ...(status !== 'ok' && { reason: truncate(String(content), 500) }),
  });
  return { type: 'tool_result', tool_use_id: call.id, content, ...(status !== 'ok' && { is_error: true }) };
}

/** Our own tools have deadlines, and may wait long for the user or a subagent. */
function watchIfAdded<Result>(tool: Tool, { parts }: Session, work: Result): Result {
  return parts.addedTools.has(tool) ? parts.context.watch(`The tool ${tool.name}`, work) : work;
}

async function execute(call: ToolUseBlockParam, tools: Tool[], session: Session): Promise<Outcome> {
  const tool = tools.find(({ name }) => name === call.name);
  if (!tool) {
    if (!session.mayUse(call.name))
      return { status: 'denied', output: `Permission denied. ${call.name} may not be used here.` };
    throw new Error(
      `There is no such tool here. Tools: ${truncate(tools.map(({ name }) => name).join(', '), 1000)}.`,
    );
  }

  const about = (input: unknown): object => ({
    tool_name: tool.name,
    tool_input: forHooks(input, session),
    tool_use_id: call.id,
  });
  const before = await runHooks(session, 'PreToolUse', tool.name, about(call.input));
  if (before.block)
    return { status: 'denied', output: `A hook blocked this. ${before.block}`, notes: before.context };

  const written = before.updatedInput ?? call.input;
  const input = parseRequest(tool.input, written);
  const actions =
    (await watchIfAdded(tool, session, tool.actions?.(input, session.turn))) ?? defaultActions(tool);
  const refusal = await authorise({ tool, input, actions, hook: before.permission }, session);
  if (refusal) return { status: 'denied', output: `Permission denied. ${refusal}`, notes: before.context };

  session.signal.throwIfAborted();
  if (!tool.isReadOnly) session.root.hasChanged = true;
  const targets = actions.flatMap((action) =>
    action.kind === 'read' || action.kind === 'edit' ? action.target : [],
  );
  const output = await watchIfAdded(
    tool,
    session,
    tool.run(input, { session: session.turn, actions, targets, signal: session.signal }),
  );

  const response =
    typeof output === 'string'
      ? session.parts.context.secrets.redact(output)
      : output.map(({ type }) => ({ type }));
  const after = await runHooks(session, 'PostToolUse', tool.name, {
    ...about(written),
    tool_response: response,
  });
  return {
    status: 'ok',
    output,
    notes: [...before.context, ...after.context, ...(after.block ? [`A hook objects: ${after.block}`] : [])],
  };
}

function defaultActions({ name, isReadOnly }: Tool): Action[] {
  return [
    isReadOnly
      ? { kind: 'tool', byDefault: 'free' }
      : { kind: 'tool', byDefault: 'ask', risk: `using ${name}` },
  ];
}

/** Hooks that were written for Claude Code expect an absolute `file_path`. */
function forHooks(input: unknown, { places, setup }: Session): unknown {
  const hasHooks = setup.hooks.some((table) => table.PreToolUse.length + table.PostToolUse.length > 0);
  return hasHooks && isTable(input) && typeof input.file_path === 'string'
    ? { ...input, file_path: places.resolve(input.file_path).given }
    : input;
}

/** Why the call may not run, if it may not. It waits for the user where the check says to ask. */
async function authorise(
  {
    tool,
    input,
    actions,
    hook,
  }: { tool: Tool; input: unknown; actions: Action[]; hook: HookVerdict['permission'] },
  session: Session,
): Promise<string | undefined> {
  const { permissions, parts } = session;
  const said = await Promise.all(
    [...parts.guards].map((guard) =>
      parts.context.watch('A guard', guard({ tool: tool.name, input, actions }, session.turn)),
    ),
  );
  const objections = said.filter((objection) => objection !== undefined);
  const decision = permissions.check({
    tool: tool.name,
    isReadOnly: tool.isReadOnly,
    actions,
    hook,
    objections,
  });
  if (decision.verdict !== 'ask') return decision.verdict === 'deny' ? decision.reason : undefined;

  const { reason, rules } = decision;
  const { decision: answer, answer: comment = '' } = await parts.approvals.request(session, {
    tool: tool.name,
    input,
    reason,
    rules,
  });
  if (answer === 'allow' || answer === 'always') return undefined;
  return answer === 'deny' ? `The user said no. ${comment}`.trim() : `${reason} Nobody approved it in time.`;
}
