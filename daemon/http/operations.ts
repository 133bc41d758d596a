import type * as z from 'zod/mini';
import type { Schema } from '../validate.ts';
import type { Reply } from './replies.ts';

/** What a route sends: JSON that fits a schema, another media type, or no body. */
export type ResponseSpec = Schema | string | null;

/** A module's responses.ts: what its routes send, by operation id. Its exported schemas are named in the OpenAPI document. */
export interface ResponsesFile {
  responses: Record<string, ResponseSpec>;
}

/** The `responses` of the host and of every built-in module. Each responses.ts adds its own. */
// biome-ignore lint/suspicious/noEmptyInterface: filled by declaration merging
export interface Responses {}

export type OperationId = keyof Responses;

/** The JSON that an operation answers with. */
export type ResponseOf<Id extends OperationId> = Responses[Id] extends Schema
  ? z.infer<Responses[Id]>
  : never;

type Sent<Id> = Id extends OperationId ? ResponseOf<Id> | Reply<ResponseOf<Id>> : unknown;

/** What a handler may return. It is checked against the schema where the id is one of Pulse's own. */
export type Handled<Id> = Sent<Id> | Promise<Sent<Id>>;
