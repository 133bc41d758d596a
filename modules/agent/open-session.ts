import type { Mode } from './config.ts';
import type { Restrictions, Turn } from './extension.ts';
import type { Allowance } from './gateway/budget.ts';
import { Permissions, type Policy } from './permissions/check.ts';
import { GuardedPaths } from './permissions/guarded-paths.ts';
import { OutsideText } from './permissions/outside-text.ts';
import { Places } from './permissions/places.ts';
import { namesTool, parseRule, type Rule } from './permissions/rules.ts';
import type { Parts, Session, TurnRequest } from './session.ts';
import type { AgentDefinition } from './setup/definitions.ts';
import type { Setup } from './setup/setup.ts';

export interface SessionStart {
  request: TurnRequest;
  turnId: number;
  allowance: Allowance;
  controller: AbortController;
  emit: Session['emit'];
  restrictions?: Restrictions[];
}

const sessions = new WeakMap<Turn, Session>();

/** Settles the rights of a turn. A subagent's come from its parent, and can only be narrower. */
export function openSession(
  parts: Parts,
  { request, turnId, allowance, controller, emit, restrictions = [] }: SessionStart,
): Session {
  const { context } = parts;
  const { parent, definition } = request.subagent ?? {};
  const conversationId = request.conversation.id;

  const places = parent?.places ?? new Places(context.paths, context.env);
  const setup = parent?.setup ?? withRestrictions(parts.setup.load(places), restrictions);
  const outside =
    parent?.outside ?? new OutsideText(context.db, conversationId, context.config.agent.trusted_sources);
  const policy = parent
    ? narrowed(parent.permissions.policy, definition)
    : rootPolicy(parts, request, setup, outside);
  const permissions = new Permissions(
    policy,
    places,
    parent?.permissions.guarded ?? new GuardedPaths(places, setup.trustedPaths),
  );

  const depth = parent ? parent.depth + 1 : 0;
  const mayUse = (name: string): boolean =>
    (parent?.mayUse(name) ?? true) && !permissions.forbidsTool(name) && isListed(definition, name);
  const shared = { conversationId, depth, allowance, places, permissions, outside, mayUse };
  const { id: rootConversationId, owner } = (parent?.root.request ?? request).conversation;

  const session: Session = {
    ...shared,
    turn: { ...shared, rootConversationId, owner },
    parts,
    request,
    turnId,
    get root() {
      return parent?.root ?? session;
    },
    subagentCount: 0,
    notificationCount: 0,
    hasChanged: false,
    setup,
    signal: controller.signal,
    emit,
    stop: (reason) => controller.abort(new Error(reason)),
  };
  sessions.set(session.turn, session);
  return session;
}

/** The session behind a turn that a tool was given. */
export function sessionOf(turn: Turn): Session {
  const session = sessions.get(turn);
  if (!session) throw new Error('Pass the turn on as the agent gave it, and not a copy.');
  return session;
}

export function withRestrictions(setup: Setup, restrictions: Restrictions[]): Setup {
  const added = (kind: keyof Restrictions): Rule[] =>
    restrictions.flatMap((rules) => rules[kind].map(parseRule));
  return { ...setup, deny: [...setup.deny, ...added('deny')], ask: [...setup.ask, ...added('ask')] };
}

/** A bot's own choice of mode cannot take it out of a configured `plan`. */
export function modeOf({ context, conversations }: Parts, conversationId: string): Mode {
  const { mode, owner } = conversations.get(conversationId);
  const configured = context.config.agent.mode;
  return configured === 'plan' && owner.startsWith('token:') ? 'plan' : (mode ?? configured);
}

function rootPolicy(parts: Parts, request: TurnRequest, setup: Setup, outside: OutsideText): Policy {
  const { unattended, granted = [] } = request;
  const fixed = unattended ? unattended.allow.map(parseRule) : [...setup.allow, ...granted.map(parseRule)];

  return {
    mode: unattended ? 'default' : modeOf(parts, request.conversation.id),
    isUnattended: unattended !== undefined,
    // A rule that is saved during the turn counts at once.
    allow: () => (unattended ? fixed : [...fixed, ...parts.approvals.savedRules().map(parseRule)]),
    ask: setup.ask,
    deny: [...setup.deny, ...(unattended?.deny ?? []).map(parseRule)],
    readable: setup.skills.map(({ folder }) => folder),
    outsideSource: () => outside.source(),
    isKnownUrl: (url) => outside.isKnownUrl(url),
  };
}

function narrowed(policy: Policy, definition: AgentDefinition | undefined): Policy {
  const wanted = definition?.permissionMode;
  const mode = policy.mode !== 'plan' && (wanted === 'plan' || wanted === 'dontAsk') ? wanted : policy.mode;
  return { ...policy, mode, deny: [...policy.deny, ...(definition?.disallowedTools ?? []).map(parseRule)] };
}

function isListed(definition: AgentDefinition | undefined, name: string): boolean {
  return (
    !definition?.tools ||
    name === 'ToolSearch' ||
    definition.tools.some((listed) => namesTool(parseRule(listed), name))
  );
}
