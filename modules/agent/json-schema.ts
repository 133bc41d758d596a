import { Ajv2020 } from 'ajv/dist/2020.js';

/** Gives a function that says how a value breaks the schema, if it does. Throws for a schema that is not one. */
export function compileSchema(
  schema: Record<string, unknown>,
  valueName = 'answer',
): (value: unknown) => string | undefined {
  const ajv = new Ajv2020({ strict: false, allErrors: true, validateFormats: false, logger: false });
  // The drafts differ only in corners, and this validator knows one by name.
  const { $schema: _, $async: __, ...rest } = schema;
  const fits = ajv.compile(rest);
  return (value) =>
    fits(value) ? undefined : ajv.errorsText(fits.errors?.slice(0, 10), { dataVar: valueName });
}
