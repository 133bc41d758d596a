import * as z from 'zod/mini';
import { isTable } from '../../../daemon/config/conform.ts';
import { messageOf } from '../../../daemon/errors.ts';
import { toJsonSchema } from '../../../daemon/http/openapi.ts';
import type { ModuleTool } from '../../../daemon/lib/plugins/tool.ts';
import { isZodSchema } from '../../../daemon/modules/registration.ts';
import type { Schema } from '../../../daemon/validate.ts';
import type { Tool, ToolOutput } from './tool.ts';

const OBJECT_KEYWORDS = ['type', 'properties', 'additionalProperties', 'patternProperties', '$ref'];

const base64Of = <const Types extends readonly string[]>(types: Types) =>
  z.strictObject({ type: z.literal('base64'), media_type: z.enum(types), data: z.base64() });

const blocksSchema = z
  .array(
    z.union([
      z.strictObject({ type: z.literal('text'), text: z.string().check(z.minLength(1)) }),
      z.strictObject({
        type: z.literal('image'),
        source: base64Of(['image/png', 'image/jpeg', 'image/gif', 'image/webp']),
      }),
      z.strictObject({ type: z.literal('document'), source: base64Of(['application/pdf']) }),
    ]),
  )
  .check(z.minLength(1));

/** Makes a tool that the loop can trust of one that a module gave. It throws for a schema that is of no use. */
export async function prepareTool(
  given: Tool | ModuleTool,
  onBroken: (error: unknown) => void,
): Promise<Tool> {
  const tool = given as Tool;
  const isZod = isZodSchema(given.input);
  const jsonSchema = tool.jsonSchema ?? (isZod ? toJsonSchema(tool.input) : ownJsonSchema(given.input));
  if ((jsonSchema.type ?? 'object') !== 'object')
    throw new Error('Its input must be the schema of one object.');

  return {
    name: tool.name,
    description: tool.description,
    input: isZod ? tool.input : await checkerFor(ownJsonSchema(given.input)),
    jsonSchema,
    isReadOnly: tool.isReadOnly ?? false,
    isDeferred: tool.isDeferred,
    actions: tool.actions?.bind(tool),
    isAvailable(turn) {
      try {
        return tool.isAvailable?.(turn) ?? true;
      } catch (error) {
        onBroken(error);
        return false;
      }
    },
    run: async (input, scope) => toOutput(await tool.run(input, scope)),
  };
}

function ownJsonSchema(input: object): Record<string, unknown> {
  if (
    Array.isArray(input) ||
    '~standard' in input ||
    '_def' in input ||
    Object.values(input).some(isZodSchema)
  )
    throw new Error('Its input must be a JSON Schema, or z.object(…) from zod 4.');

  const { $schema: _, ...schema } = JSON.parse(JSON.stringify(input));
  if (Object.values(schema).some(isTable) && !OBJECT_KEYWORDS.some((keyword) => keyword in schema))
    throw new Error(
      'Its input must list its fields under "properties", as in { type: "object", properties: { … } }.',
    );
  return schema;
}

async function checkerFor(schema: Record<string, unknown>): Promise<Schema> {
  const { compileSchema } = await import('../json-schema.ts');
  try {
    const mistakeIn = compileSchema({ ...schema, type: 'object' }, 'input');
    return z
      .unknown()
      .check(z.refine((value) => !mistakeIn(value), { error: ({ input }) => mistakeIn(input) }));
  } catch (error) {
    throw new Error(`Its input is not a valid JSON Schema: ${messageOf(error)}.`);
  }
}

function toOutput(result: unknown): ToolOutput {
  if (typeof result === 'string') return result;
  // A block that the provider refuses would stay in the conversation, and fail each later turn.
  return z.safeParse(blocksSchema, result).data ?? JSON.stringify(result) ?? '';
}
