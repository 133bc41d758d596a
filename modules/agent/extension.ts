import type { Allowance } from './gateway/budget.ts';
import type { Action, Objection } from './permissions/actions.ts';
import type { Permissions } from './permissions/check.ts';
import type { OutsideText } from './permissions/outside-text.ts';
import type { Places } from './permissions/places.ts';

/** The current turn, as a tool, a guard or a prompt section sees it. It holds no service. */
export interface Turn {
  conversationId: string;
  /** The conversation that the user began. It differs from `conversationId` in a subagent. */
  rootConversationId: string;
  /** Whose conversation that is, such as `owner`, `job:NAME` or `telegram:CHAT`. */
  owner: string;
  /** 0 in the user's own conversation, and one more in each subagent. */
  depth: number;
  places: Places;
  permissions: Permissions;
  /** Call `outside.mark(source)` before returning text that someone other than the user wrote. */
  outside: OutsideText;
  /** What the turn may still spend. */
  allowance: Allowance;
  mayUse(toolName: string): boolean;
}

/** Another module's part of the system prompt. It is cached, so it should seldom change. */
export interface PromptSection {
  name: string;
  /** It holds nothing from USER, so a turn that may not read that folder gets it too. */
  isPublic?: boolean;
  text(turn: Turn): string | Promise<string>;
}

/** Another module's say on a call, in every mode. It can only tighten, and if it throws the call fails. */
export type Guard = (
  call: { tool: string; input: unknown; actions: Action[] },
  turn: Turn,
) => Objection | undefined | Promise<Objection | undefined>;

/** Rules that another module adds to the user's own. They are read at the start of each turn. */
export interface Restrictions {
  deny: string[];
  ask: string[];
}
