import * as z from 'zod/mini';
import english from 'zod/v4/locales/en.js';
import { PulseError } from './errors.ts';
import { didYouMean } from './text.ts';

z.config(english());

export type Schema<Value = unknown> = z.ZodMiniType<Value>;
export type KeyPath = readonly PropertyKey[];

export interface Finding {
  path: KeyPath;
  message: string;
}

export type Checked<Value> = { ok: true; value: Value } | { ok: false; problems: Finding[] };

export function check<Value>(schema: Schema<Value>, input: unknown): Checked<Value> {
  const result = z.safeParse(schema, input, { error: wording });
  return result.success ? { ok: true, value: result.data } : { ok: false, problems: result.error.issues };
}

/** Parses what a client sent, or throws the 400 that says what is wrong with it. */
export function parseRequest<Value>(schema: Schema<Value>, input: unknown): Value {
  const checked = check(schema, input);
  if (checked.ok) return checked.value;
  throw new PulseError('invalid_request', checked.problems.slice(0, 5).map(describeFinding).join(' '));
}

export function describeFinding({ path, message }: Finding): string {
  const sentence = /[.?]$/.test(message) ? message : `${message}.`;
  return path.length === 0 ? sentence : `${path.map(String).join('.')}: ${sentence}`;
}

function wording(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_type' && issue.input === undefined) return 'This is required, and is missing';
  if (issue.code !== 'unrecognized_keys') return undefined;

  const known = issue.inst instanceof z.ZodMiniObject ? Object.keys(issue.inst.shape) : [];
  const key = (issue.keys[0] ?? '').slice(0, 64);
  return `Unknown field "${key}".${didYouMean(key, known) || ` Known fields: ${known.join(', ') || 'none'}.`}`;
}

/** Says what a config key means. The config reference is made from these. */
export function described<Key extends Schema>(schema: Key, description: string): Key {
  // A copy, since one schema may serve many keys.
  const copy = schema.clone();
  z.globalRegistry.add(copy, { description });
  return copy;
}

/** A string with something other than white space in it. */
export const someText = z.string().check(z.refine((text) => text.trim() !== '', 'This must not be empty'));

export function integerBetween(minimum: number, maximum: number): z.ZodMiniNumberFormat {
  return z.int().check(z.gte(minimum), z.lte(maximum));
}

/** Whether it is an http or https address with no user name or password in it. */
export function isWebAddress(text: string | undefined): text is string {
  return text !== undefined && /^https?:\/\/[^@/]+(\/|$)/i.test(text) && URL.canParse(text);
}

/** The address of a service, with no trailing slash. A bare host name is taken as https. */
export const serviceUrl = z.pipe(
  z.pipe(
    z.string(),
    z.transform((text) =>
      (text.includes('://') ? text : `https://${text}`).trim().replace(/(?<!\/)\/+$/, ''),
    ),
  ),
  z
    .string()
    .check(
      z.refine(isWebAddress, 'This must be an http or https address with no user name or password in it'),
    ),
);
