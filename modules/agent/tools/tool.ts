import type { ToolResultBlockParam } from '@anthropic-ai/sdk/resources/messages';
import type { Schema } from '../../../daemon/validate.ts';
import type { Turn } from '../extension.ts';
import type { Action } from '../permissions/actions.ts';
import type { Target } from '../permissions/places.ts';

export type ToolOutput = NonNullable<ToolResultBlockParam['content']>;

export interface ToolScope {
  /** The turn that made the call. */
  session: Turn;
  /** What the permission check allowed. */
  actions: Action[];
  /** The paths among those, as they were judged. Use these, not the input. */
  targets: Target[];
  signal: AbortSignal;
}

export interface Tool<Input = unknown> {
  name: string;
  description: string;
  input: Schema<Input>;
  /** Shown to the model in place of the one made from `input`. */
  jsonSchema?: Record<string, unknown>;
  /** It changes nothing, so it may run in plan mode and beside other such calls. */
  isReadOnly: boolean;
  /** Rarely used: the model sees only its name until it asks for it. */
  isDeferred?: boolean;
  isAvailable?(turn: Turn): boolean;
  /** All that a call would do. Default: a read-only tool is free, and any other asks. */
  actions?(input: NoInfer<Input>, turn: Turn): Action[] | Promise<Action[]>;
  /** What it throws goes to the model as a failed result. */
  run(input: Input, scope: ToolScope): Promise<ToolOutput>;
}

export function defineTool<Input>(tool: Tool<Input>): Tool<Input> {
  return tool;
}
