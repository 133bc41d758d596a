import { isTable, type Table } from '../../../daemon/config/conform.ts';

/** Providers refuse the whole request if one tool's schema has any of these at its top. */
const REFUSED_AT_TOP = ['oneOf', 'anyOf', 'allOf'];

/**
 * One object that has the fields of every alternative. It takes more than the original does, so it is only for
 * showing to the model, and whoever runs the tool must check the input.
 */
export function asOneObject(schema: Table): Table {
  if (!REFUSED_AT_TOP.some((keyword) => keyword in schema)) return schema;

  const { oneOf, anyOf, allOf, ...own } = schema;
  const partsOf = (list: unknown): Table[] =>
    (Array.isArray(list) ? list : []).filter(isTable).map((part) => followRef(part, schema));
  const always = [own, ...partsOf(allOf)];
  const choices = [partsOf(oneOf), partsOf(anyOf)].filter((parts) => parts.length > 0);

  const variants = new Map<string, Map<string, unknown>>();
  for (const { properties } of [...always, ...choices.flat()]) {
    for (const [name, field] of Object.entries(isTable(properties) ? properties : {}))
      variants.set(name, (variants.get(name) ?? new Map()).set(JSON.stringify(field), field));
  }
  const properties = [...variants].map(([name, fields]) => [
    name,
    fields.size > 1 ? { anyOf: [...fields.values()] } : [...fields.values()][0],
  ]);

  const inEvery = (parts: Table[]): unknown[] =>
    requiredOf(parts[0]).filter((name) => parts.every((part) => requiredOf(part).includes(name)));
  const required = [...new Set([...always.flatMap(requiredOf), ...choices.flatMap(inEvery)])];
  return { ...own, type: 'object', properties: Object.fromEntries(properties), required };
}

function requiredOf(schema: Table | undefined): unknown[] {
  return Array.isArray(schema?.required) ? schema.required : [];
}

/** Generators often put each alternative under `$defs`. */
function followRef(part: Table, root: Table): Table {
  const [, group = '', name = ''] = /^#\/(\$defs|definitions)\/([^/]+)$/.exec(String(part.$ref)) ?? [];
  const definitions = root[group];
  return isTable(definitions) && isTable(definitions[name]) ? definitions[name] : part;
}
