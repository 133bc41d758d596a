import * as z from 'zod/mini';
import { SECOND_MS } from '../../daemon/clock.ts';
import { messageOf } from '../../daemon/errors.ts';
import { parseJsonText } from '../../daemon/json.ts';
import { childEnvironment, findBash } from '../../daemon/lib/child-environment.ts';
import { isWebPage } from '../../daemon/lib/net/is-web-page.ts';
import { requestOutside } from '../../daemon/lib/net/outside-request.ts';
import { truncate } from '../../daemon/text.ts';
import type { Hook, HookEvent } from './config.ts';
import type { Session } from './session.ts';

const BLOCKING_EXIT_CODE = 2;
const CONTEXT_LENGTH = 10_000;

/** For these, plain text that a hook prints is given to the model. */
const TEXT_IS_CONTEXT: HookEvent[] = ['UserPromptSubmit', 'SessionStart'];

const text = z.catch(z.optional(z.string()), undefined);

const outputSchema = z.object({
  continue: z.optional(z.unknown()),
  stopReason: text,
  systemMessage: text,
  decision: text,
  reason: text,
  hookSpecificOutput: z.optional(
    z.object({
      permissionDecision: text,
      permissionDecisionReason: text,
      additionalContext: text,
      updatedInput: z.optional(z.record(z.string(), z.unknown())),
    }),
  ),
});
type Output = z.infer<typeof outputSchema>;

/** What the hooks of one event said, together. */
export interface HookVerdict {
  /** Why it is blocked, if it is. */
  block: string | undefined;
  permission: { decision: 'allow' | 'ask'; reason: string } | undefined;
  /** For the model. */
  context: string[];
  updatedInput: Record<string, unknown> | undefined;
}

/**
 * Runs an event's hooks side by side, with Claude Code's JSON and exit codes. One that fails in any other
 * way than by blocking is reported and passed over. `subject` is what matchers are tried on.
 */
export async function runHooks(
  session: Session,
  event: HookEvent,
  subject: string | undefined,
  details: object,
): Promise<HookVerdict> {
  const hooks = session.setup.hooks
    .flatMap((table) => table[event])
    .filter(({ matcher }) => subject === undefined || matches(matcher, subject))
    .flatMap((group) => group.hooks);
  const distinct = hooks.filter(
    (hook, index) => hooks.findIndex((other) => JSON.stringify(other) === JSON.stringify(hook)) === index,
  );

  const input = (): string =>
    JSON.stringify({
      session_id: session.root.conversationId,
      transcript_path: '',
      cwd: session.places.workspace.given,
      permission_mode: session.permissions.policy.mode,
      hook_event_name: event,
      ...details,
    });
  const outputs = await Promise.all(distinct.map((hook) => tryHook(session, hook, event, input())));

  for (const output of outputs) {
    if (output.systemMessage) session.emit('notice', { message: output.systemMessage });
    if (output.continue === false)
      session.root.stop(output.stopReason ?? `A ${event} hook stopped the turn.`);
  }
  return combine(outputs, session);
}

function matches(matcher: string | undefined, subject: string): boolean {
  if (!matcher || matcher === '*') return true;

  const names = subject === 'Agent' ? ['Agent', 'Task'] : [subject];
  if (/^[\w|, -]+$/.test(matcher)) return matcher.split(/[|,]/).some((name) => names.includes(name.trim()));
  try {
    return names.some((name) => new RegExp(matcher).test(name));
  } catch {
    // A guard with a mistyped matcher had better run too often than never.
    return true;
  }
}

async function tryHook(session: Session, hook: Hook, event: HookEvent, input: string): Promise<Output> {
  const { context, hookFailures } = session.parts;
  const key = event + JSON.stringify(hook);
  try {
    const output = await runHook(session, hook, event, input);
    hookFailures.clear(key);
    return output;
  } catch (error) {
    if (session.signal.aborted) return {};

    const message = context.secrets.redact(`A ${event} hook failed: ${truncate(messageOf(error), 500)}`);
    context.log.warn('%s', message);
    // What a hook prints can quote the conversation.
    hookFailures.note(key, `A ${event} hook failed and was passed over. \`pulse logs\` shows the cause.`);
    return { systemMessage: message };
  }
}

async function runHook(session: Session, hook: Hook, event: HookEvent, input: string): Promise<Output> {
  const { context } = session.parts;
  const options = { timeoutMs: hook.timeout * SECOND_MS, signal: session.signal };

  if (hook.type === 'http' && hook.url) {
    const headers = { 'content-type': 'application/json', ...hook.headers };
    const response = await requestOutside(context.clock, {
      url: hook.url,
      method: 'POST',
      headers,
      body: input,
      ...options,
    });
    const { status, body } = response;
    const { host } = new URL(hook.url);
    if (status < 200 || status > 299) throw new Error(`${host} answered ${status}.`);
    if (isWebPage(response)) throw new Error(`${host} answered with a web page.`);
    return parseOutput(body.toString(), event);
  }
  if (hook.type !== 'command' || !hook.command)
    throw new Error('Only a command hook with a command, or an http hook with a url, can run.');

  const { ending, exitCode, stdout, stderr } = await context.runChild({
    command: findBash(context),
    args: ['--norc', '-c', '--', hook.command],
    cwd: context.paths.workspace,
    env: childEnvironment(context),
    stdin: input,
    ...options,
  });
  if (ending === 'timeout') throw new Error(`It took more than ${hook.timeout} s.`);
  if (exitCode === BLOCKING_EXIT_CODE) return { decision: 'block', reason: stderr.trim() || undefined };
  if (exitCode !== 0) throw new Error(`It exited with code ${exitCode}. ${stderr.trim()}`);
  return parseOutput(stdout, event);
}

function parseOutput(printed: string, event: HookEvent): Output {
  const output = printed.trim();
  if (output.startsWith('{')) return outputSchema.parse(parseJsonText(output));
  return output && TEXT_IS_CONTEXT.includes(event)
    ? { hookSpecificOutput: { additionalContext: output } }
    : {};
}

function combine(outputs: Output[], { parts }: Session): HookVerdict {
  const clean = (words: string): string => truncate(parts.context.secrets.redact(words), CONTEXT_LENGTH);
  const reasonsFor = (...decisions: string[]): string | undefined => {
    const deciding = outputs.filter(
      ({ decision = '', hookSpecificOutput: own }) =>
        decisions.includes(decision) || decisions.includes(own?.permissionDecision ?? ''),
    );
    const reasons = deciding.map(
      ({ reason, hookSpecificOutput: own }) =>
        own?.permissionDecisionReason ?? reason ?? 'A hook gave no reason.',
    );
    return reasons.length > 0 ? clean(reasons.join('\n')) : undefined;
  };

  const [asked, allowed] = [reasonsFor('ask'), reasonsFor('allow', 'approve')];
  return {
    block: reasonsFor('block', 'deny'),
    permission:
      asked === undefined
        ? allowed === undefined
          ? undefined
          : { decision: 'allow', reason: allowed }
        : { decision: 'ask', reason: asked },
    context: outputs.flatMap(({ hookSpecificOutput: own }) =>
      own?.additionalContext ? clean(own.additionalContext) : [],
    ),
    updatedInput: outputs.findLast(({ hookSpecificOutput: own }) => own?.updatedInput)?.hookSpecificOutput
      ?.updatedInput,
  };
}
