import { setImmediate as endOfTurn } from 'node:timers/promises';
import { messageOf, PulseError } from '../errors.ts';
import { requireShallowJson } from '../json.ts';
import { Reply, type Route, SCOPES } from './api.ts';

const MAX_BODY_BYTES = 20 * 1024 * 1024;
const NO_OPINION = Reply.text('text/plain', '');

/**
 * A route for one of Claude Code's PreToolUse HTTP hooks. To it, an empty 200 means "no opinion", which is also
 * the answer to a body that is not JSON.
 */
export function hookRoute(
  path: string,
  summary: string,
  decide: (event: unknown) => object | undefined | Promise<object | undefined>,
): Route {
  return {
    method: 'POST',
    path,
    summary,
    open: 'loopback',
    scopes: SCOPES,
    maxBodyBytes: MAX_BODY_BYTES,
    async handle({ bytes }) {
      const decision = await decide(parse(bytes));
      // Answers that go out together wake a busy client once, and not once each.
      await endOfTurn();
      return decision ?? NO_OPINION;
    },
  };
}

export function hookDecision(
  permissionDecision: 'allow' | 'deny',
  more: { permissionDecisionReason?: string; additionalContext?: string },
): object {
  return { hookSpecificOutput: { hookEventName: 'PreToolUse', permissionDecision, ...more } };
}

function parse(bytes: Buffer): unknown {
  const text = bytes.toString();
  try {
    requireShallowJson(text);
  } catch (error) {
    throw new PulseError('invalid_json', `The body cannot be read. ${messageOf(error)}`);
  }

  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
