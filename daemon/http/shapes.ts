import * as z from 'zod/mini';

// What the response schemas of several modules share.

/** In place of a schema, for a route that sends no body. */
export const NO_BODY = null;

/** An object whose fields come from the user's files or from another program. */
export const anyObject = z.record(z.string(), z.unknown());

export const errorSchema = z.object({ error: z.object({ code: z.string(), message: z.string() }) });

/** A page of a list. `next_cursor` asks for the next page, and is null on the last. */
export function page<Shape extends z.core.$ZodShape>(
  shape: Shape,
): z.ZodMiniObject<Shape & { next_cursor: z.ZodMiniNullable<z.ZodMiniString<string>> }> {
  return z.object({ ...shape, next_cursor: z.nullable(z.string()) });
}
