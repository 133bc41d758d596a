import type * as z from 'zod/mini';

export type JsonSchema = { type?: 'object'; [keyword: string]: unknown };

/** What a tool of a user's module may rely on of the turn that calls it. */
export interface ToolCall {
  /** Aborts when the turn is interrupted. */
  signal: AbortSignal;
  session: {
    conversationId: string;
    /** Whose conversation it is, such as `owner`, `job:NAME` or `telegram:CHAT`. */
    owner: string;
    /** Call `outside.mark(source)` before returning text that someone other than the user wrote. It limits prompt injection. */
    outside: { mark(source: string): void };
  };
}

/** A tool that a user's module gives the agent. Every call passes the permission check, under the tool's name. */
export interface ModuleTool<Input = unknown> {
  /** Up to 64 letters, digits, dashes and underscores. */
  name: string;
  /** Tells the model when to use it. */
  description: string;
  /** A schema of an object, in zod or in JSON Schema. A call that does not fit it never reaches `run`. */
  input: z.core.$ZodType<Input> | JsonSchema;
  /** It changes nothing, so it needs no approval and may run in plan mode. Default: false. */
  isReadOnly?: boolean;
  /** The model sees only its name until it asks for it. */
  isDeferred?: boolean;
  /** Returns text, or a value that is sent as JSON. What it throws goes to the model as a failed result. */
  run(input: Input, call: ToolCall): unknown;
}
