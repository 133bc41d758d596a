import * as z from 'zod/mini';
import { MAX_TIMER_MS, SECOND_MS } from '../../../daemon/clock.ts';
import { childEnvironment, findBash } from '../../../daemon/lib/child-environment.ts';
import { integerBetween, parseRequest, someText } from '../../../daemon/validate.ts';
import type { ArbolContext } from '../config.ts';
import {
  DEFAULT_MAX_TOKENS,
  failure,
  type LlmAnswer,
  type Message,
  requireRecipient,
  TIERS,
} from '../core/action.ts';
import type { Serve } from './action-child.ts';
import { Values } from './values.ts';

/** Who pays for an action's model calls, and how much is left. */
export interface Purse {
  source: string;
  /** How to raise the limit. */
  advice: string;
  leftUsd(): number;
  spend(usd: number): void;
}

const llmOptions = z.object({
  tier: z._default(z.enum(TIERS), 'fast'),
  system: z.optional(z.string()),
  maxTokens: z._default(integerBetween(1, 128_000), DEFAULT_MAX_TOKENS),
});

const messageSchema = z.object({
  message: someText,
  title: z.optional(z.string()),
  channels: z.optional(z.array(z.string())),
  to: z.optional(z.string()),
});

/** The capabilities that the daemon carries out for one call of an action. */
export function servicesFor(context: ArbolContext, action: string, purse: Purse, signal: AbortSignal): Serve {
  const kv = new Values(context, `action:${action}`);
  // One at a time, so that each call sees what the last one cost.
  let lastCall: Promise<unknown> = Promise.resolve();

  return async (service, [first, second, third]) => {
    if (service === 'notify') {
      const message = parseRequest(messageSchema, first);
      requireRecipient(message.to, context.config.arbol.email_recipients);
      return { id: sendMessage(context, purse.source, message) };
    }

    const text = parseRequest(z.string(), first);
    if (service === 'kvGet') return kv.get(text) ?? null;
    if (service === 'kvSet')
      return kv.set(text, second, typeof third === 'number' ? third * SECOND_MS : undefined);
    if (service === 'shell') {
      const { stdout, stderr, exitCode, droppedBytes } = await context.runChild({
        command: findBash(context),
        args: ['--norc', '-c', '--', text],
        cwd: context.paths.workspace,
        env: childEnvironment(context),
        timeoutMs: MAX_TIMER_MS,
        maxOutputBytes: 10 * 1024 * 1024,
        signal,
      });
      return droppedBytes > 0
        ? { stdout, stderr: 'The output is over the 10 MiB limit.', code: 1 }
        : { stdout, stderr, code: exitCode ?? 1 };
    }

    const call = lastCall.then(() => askModel(context, text, second, purse, signal));
    lastCall = call.catch(() => {});
    return call;
  };
}

async function askModel(
  context: ArbolContext,
  text: string,
  options: unknown,
  purse: Purse,
  signal: AbortSignal,
): Promise<LlmAnswer> {
  const { tier, ...rest } = parseRequest(llmOptions, options);
  const agent = context.use('agent');
  if (!agent?.hasModel())
    throw failure(
      'blocked',
      'No model is set up. Put ANTHROPIC_API_KEY in .env, or see [agent] in PULSE.toml.',
    );

  const model = context.config.arbol[`${tier}_model`];
  const answer = await agent.complete({
    ...rest,
    text,
    model,
    source: purse.source,
    budgetUsd: Math.max(0, purse.leftUsd()),
    signal,
  });
  purse.spend(answer.cost_usd);

  const { status, reason, usage } = answer;
  if (status === 'success')
    return { text: answer.text, usage: { input: usage.input_tokens, output: usage.output_tokens } };
  if (answer.is_transient) throw failure('unavailable', reason ?? status);
  if (status === 'refused') throw failure('final', `The model refused. ${reason}`);
  if (status === 'budget' && !reason?.includes('daily_budget_usd')) throw failure('blocked', purse.advice);
  throw failure(status === 'budget' || status === 'denied' ? 'blocked' : 'error', reason ?? status);
}

export function sendMessage(context: ArbolContext, source: string, { to, ...message }: Message): string {
  const notify = context.use('notify');
  if (!notify) throw failure('blocked', 'The notify module is not running. See `pulse status`.');
  const missing = message.channels?.find((channel) => !notify.isSetUp(channel));
  if (missing)
    throw failure('blocked', `The channel "${missing}" is not set up. See [notifications] in PULSE.toml.`);
  return notify.send({ ...message, source, details: to && { emailTo: to } });
}
