import type { Target } from './places.ts';

/** One thing that a tool call would do. A call is allowed only if each of its actions is. */
export type Action =
  | { kind: 'read'; target: Target }
  | { kind: 'edit'; target: Target }
  | CommandAction
  /** A word of a command that may be a path. */
  | { kind: 'mention'; target: Target; isSandboxed: boolean }
  /** Something whose effect cannot be told beforehand. */
  | { kind: 'unknown'; reason: string }
  | { kind: 'fetch'; url: URL }
  | ToolAction;

export interface CommandAction {
  kind: 'command';
  /** How an allow rule may spell it. The first has its quotes removed. */
  spellings: string[];
  /** Further spellings for deny and ask rules: without the program's folder, or the variables before it. */
  disguises: string[];
  /** Set when only its start is known, because a word depends on a variable, a pattern or another command. */
  knownStart?: string | undefined;
  /** It only runs another command, which is judged by itself, so it needs no rule of its own. */
  isTransparent?: boolean;
  /** It can run any code, so no rule for it is ever saved. */
  isInterpreter: boolean;
}

export interface ToolAction {
  kind: 'tool';
  /** What a rule's specifier is matched against, such as the name of a skill. */
  subject?: string | undefined;
  /** With no rule: `free` is allowed, `attended` is allowed except in a scheduled run, and `ask` asks. */
  byDefault: 'free' | 'attended' | 'ask';
  /** Set when it must ask once the conversation holds outside text. It completes "so … needs your approval". */
  risk?: string | undefined;
}

/** A guard's reason to ask about a call, or to refuse it. */
export interface Objection {
  decision: 'ask' | 'deny';
  reason: string;
}
