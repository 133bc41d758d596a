import { messageOf, PulseError } from '../../errors.ts';
import { type Route, SCOPES } from '../../http/api.ts';
import { textReply } from '../../http/replies.ts';
import { requireShallowJson } from '../../json.ts';
import type { HookDecision } from './hook-decision.ts';

const MAX_BODY_BYTES = 20 * 1024 * 1024;

/**
 * A route for one of Claude Code's PreToolUse HTTP hooks. To it, an empty 200 means "no opinion", which is also
 * the answer to a body that is not JSON.
 */
export function hookRoute(
  id: string,
  path: string,
  summary: string,
  decide: (event: unknown) => HookDecision | undefined | Promise<HookDecision | undefined>,
): Route {
  return {
    id,
    method: 'POST',
    path,
    summary,
    open: 'loopback',
    scopes: SCOPES,
    maxBodyBytes: MAX_BODY_BYTES,
    handle: async ({ bytes }) => (await decide(parse(bytes))) ?? textReply('text/plain', ''),
  };
}

export function hookDecision(
  permissionDecision: 'allow' | 'deny',
  more: { permissionDecisionReason?: string; additionalContext?: string },
): HookDecision {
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
